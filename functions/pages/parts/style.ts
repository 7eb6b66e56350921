import { type Palette, palettes, surfaces } from './palette.ts';

const rules = `
*, ::before, ::after { box-sizing: border-box; }
[hidden] { display: none !important; }
html { -webkit-text-size-adjust: 100%; }
body { margin: 0; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 1rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif; }
h1, h2, p, dl, dd, ol, blockquote, fieldset { margin: 0; padding: 0; }
h1 { font-size: 1.5rem; line-height: 1.25; font-weight: 650; letter-spacing: -.015em; }
h2, legend, dt { padding: 0; font-size: .875rem; font-weight: 600; color: var(--muted); }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
bdi { display: inline-block; max-width: 100%; overflow: hidden; vertical-align: top; }
mark { margin: 0 .125rem; padding: 0 .25rem; border: 1px solid; border-radius: .25rem; background: var(--warning-tint);
  color: var(--warning); font: .75rem var(--mono); direction: ltr; unicode-bidi: isolate; }
code { display: block; font: .75rem/1.6 var(--mono); color: var(--muted); word-break: break-all; text-wrap: balance; }
.icon { flex: none; width: 1.25rem; height: 1.25rem; fill: none; stroke: currentColor; stroke-width: 1.75;
  stroke-linecap: round; stroke-linejoin: round; }
a { color: var(--accent); text-underline-offset: .2em; }
a.alone { display: inline-flex; align-items: center; min-height: 2.75rem; font-weight: 600; }
.hint { font-size: .875rem; color: var(--muted); }
.lead { margin-top: .5rem; color: var(--muted); text-wrap: balance; }
.lead strong { color: var(--text); font-weight: 600; }

header, main { max-width: 28rem; margin: 0 auto; }
.wide header, .wide main { max-width: 38rem; }
header { display: flex; align-items: center; justify-content: center; gap: .75rem; padding: 3rem 1.25rem 1.5rem;
  font-size: 1.125rem; font-weight: 650; }
header img { flex: none; height: 2.25rem; max-width: 10rem; padding: 1px; object-fit: contain; border-radius: .5rem;
  background: #fff; }
main { margin-bottom: 3rem; padding: 2rem; border: 1px solid var(--line); border-top: 4px solid var(--button);
  border-radius: .75rem; background: var(--surface); box-shadow: 0 1px 2px #1018280d, 0 12px 32px -12px #1018281f; }
main > * + *, form > :not(input) { margin-top: 1.5rem; }
footer { margin: -2rem 0 2rem; font-size: .875rem; text-align: center; }
.forgot { font-size: .875rem; text-align: center; }
form > .forgot { margin: .5rem 0 -.75rem; }
.forgot summary { padding: .25rem 0; color: var(--accent); font-weight: 600; cursor: pointer; }

.banner { display: flex; gap: .75rem; padding: .875rem 1rem; border: 1px solid var(--tone); border-radius: .5rem;
  background: var(--tint); font-size: .9375rem; }
.banner .icon { margin-top: .0625rem; color: var(--tone); }
.banner strong { display: block; }
.danger { --tone: var(--danger); --tint: var(--danger-tint); }
.warning { --tone: var(--warning); --tint: var(--warning-tint); }
.success { --tone: var(--success); --tint: var(--success-tint); }
.emblem { display: grid; place-items: center; width: 3rem; height: 3rem; margin-bottom: 1rem; border-radius: 50%;
  background: var(--tint, var(--panel)); color: var(--tone, var(--accent)); }
.emblem .icon { width: 1.625rem; height: 1.625rem; }

.facts, .documents, .choice, .digest { border: 1px solid var(--line); border-radius: .5rem; }
.facts { background: var(--panel); }
.facts > div { display: grid; grid-template-columns: 8rem minmax(0, 1fr); gap: .125rem 1rem; padding: .75rem 1rem; }
.facts > div + div, .documents li + li { border-top: 1px solid var(--line); }
.facts dt { font-weight: 400; line-height: 1.5rem; }
.name { display: block; font-weight: 600; }
.detail { display: block; font-size: .8125rem; color: var(--muted); }
section > * + * { margin-top: .5rem; }
section > h2 + .hint:not(.digest) { margin-top: 0; }
blockquote { padding: .125rem 0 .125rem .875rem; border-left: 3px solid var(--control); }
.digest { padding: .75rem 1rem; }
.documents ol { list-style: none; counter-reset: document; }
.documents li { display: grid; grid-template-columns: auto minmax(0, 1fr); column-gap: .75rem; padding: .625rem 1rem;
  counter-increment: document; }
.documents li::before { content: counter(document); grid-row: span 2; min-width: 1ch; color: var(--muted);
  font-size: .8125rem; line-height: 1.5rem; font-variant-numeric: tabular-nums; }
.documents q { font-weight: 600; quotes: none; }
.documents i { color: var(--muted); }
.documents[tabindex] { max-height: min(19rem, 45vh); overflow-y: auto; border-color: var(--control); }
fieldset { min-width: 0; border: 0; }
.choice { display: flex; gap: .75rem; margin-top: .5rem; padding: .75rem 1rem; cursor: pointer; }
.choice > span { min-width: 0; }
.choice input { flex: none; width: 1.25rem; height: 1.25rem; margin: .125rem 0 0; accent-color: var(--accent); }
.choice:has(:checked) { border-color: var(--accent); background: var(--panel); box-shadow: 0 0 0 1px var(--accent); }

form > .field + .field { margin-top: 1rem; }
.field label { display: block; font-size: .9375rem; font-weight: 600; }
.field input { width: 100%; min-height: 3rem; margin-top: .375rem; padding: 0 .875rem; border: 1px solid var(--control);
  border-radius: .5rem; background: var(--surface); color: inherit; font: inherit; scroll-margin: 6rem; }
.field input:focus-visible { border-color: var(--accent); outline-width: 2px; outline-offset: 0; }
.field input[aria-invalid] { border-color: var(--danger); outline-color: var(--danger); box-shadow: 0 0 0 1px var(--danger); }
.error { display: flex; gap: .375rem; margin-top: .5rem; color: var(--danger); font-size: .875rem; font-weight: 600; }

button { display: flex; align-items: center; justify-content: center; gap: .5rem; min-height: 3rem; padding: .5rem 1.25rem;
  border: 1px solid var(--control); border-radius: .5rem; background: var(--surface); color: inherit; font: inherit;
  font-weight: 600; cursor: pointer; }
button > span { min-width: 0; }
button:hover { background: var(--panel); }
button[aria-busy] { cursor: progress; }
button.primary { border-color: var(--accent); background: var(--button); color: var(--on-button); }
button.primary:hover { box-shadow: 0 0 0 2px var(--surface), 0 0 0 3px var(--accent); }
button.quiet { min-height: 2.75rem; padding: 0 .5rem; border: 0; color: var(--accent); text-decoration: underline;
  text-underline-offset: .2em; }
.way-back { display: block; padding: .75rem 1.25rem; border: 1px solid var(--accent); border-radius: .5rem;
  background: var(--button); color: var(--on-button); font-weight: 600; text-align: center; text-decoration: none; }
.buttons { display: grid; grid-template-columns: minmax(0, 1fr); gap: .75rem; }
.buttons:not(:has(button:not([hidden]))) { display: none; }
#passkey-status:empty { display: none; }
.buttons.pair { grid-template-columns: 2fr 1fr; }
.divider { display: flex; align-items: center; gap: .75rem; margin-bottom: .5rem; }
.divider::before, .divider::after { content: ""; flex: 1; border-top: 1px solid var(--line); }
noscript { display: block; }
@media (scripting: enabled) { noscript { display: none; } }
.closing { display: flex; flex-wrap: wrap; align-items: center; justify-content: center; margin-bottom: -1rem;
  padding-top: .75rem; border-top: 1px solid var(--line); font-size: .875rem; color: var(--muted); }
.closing p { min-width: 0; }
.closing strong { color: var(--text); font-weight: 600; }

@media (max-width: 40rem) {
  body { background: var(--surface); border-top: 4px solid var(--button); }
  header { justify-content: flex-start; padding: .75rem 1.25rem; border-bottom: 1px solid var(--line); font-size: 1rem; }
  header img { height: 2rem; }
  main { margin-bottom: .5rem; padding: 1.5rem 1.25rem; border: 0; box-shadow: none; }
  footer { margin: 0 0 1rem; }
  .facts > div, .buttons.pair { grid-template-columns: minmax(0, 1fr); }
  .facts > div { gap: 0; padding: .5rem 1rem .625rem; }
}
@media print { .documents[tabindex] { max-height: none; } }
`.replace(/\n\s*/g, ' ');

const light = `color-scheme: light dark; --mono: ui-monospace, Menlo, Consolas, "Liberation Mono", monospace;
--page: #f2f4f7; --surface: ${surfaces.light}; --panel: #f7f8fa; --line: #dfe3e9; --control: #818a99;
--text: #151b26; --muted: #535d6d; --danger: #b42318; --danger-tint: #fef3f2; --warning: #8a4b08;
--warning-tint: #fff8e8; --success: #067647; --success-tint: #e7f8ee;`;

const dark = `--page: #0f131a; --surface: ${surfaces.dark}; --panel: #212733; --line: #343c4b; --control: #737e91;
--text: #eef1f5; --muted: #a9b2c1; --danger: #ff9d94; --danger-tint: #371c1e; --warning: #f5c366;
--warning-tint: #322814; --success: #6fdba4; --success-tint: #14321f;`;

export function styleSheet(tenantColor: string): string {
  const tenant = palettes(tenantColor);
  return `:root { ${light} ${variables(tenant.light)} }
@media screen and (prefers-color-scheme: dark) { :root { ${dark} ${variables(tenant.dark)} } }
${rules}`;
}

function variables({ accent, button, onButton }: Palette): string {
  return `--accent: ${accent}; --button: ${button}; --on-button: ${onButton};`;
}
