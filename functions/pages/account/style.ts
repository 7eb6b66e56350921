/** What the invitation and account pages need beyond the shared style sheet. */
export const accountStyle = `
h3, ul { margin: 0; padding: 0; }
h3 { font-size: 1.0625rem; font-weight: 650; }
ul, .entries { list-style: none; }
button.harmful { border-color: var(--danger); color: var(--danger); }
button.harmful:hover { background: var(--danger-tint); }
.closing { column-gap: .5rem; }
body:not(.wide) .facts > div { grid-template-columns: minmax(0, 1fr); gap: 0; }

nav { display: flex; gap: 1.5rem; border-bottom: 1px solid var(--line); }
nav a { display: flex; align-items: center; min-height: 2.75rem; margin-bottom: -1px; border-bottom: 3px solid transparent;
  color: var(--muted); font-size: .9375rem; font-weight: 600; text-decoration: none; }
nav a:hover { color: var(--text); }
nav a[aria-current] { border-color: var(--accent); color: var(--text); }

.card { border: 1px solid var(--line); border-radius: .5rem; }
.card + .card { margin-top: 1rem; }
.card > * + * { border-top: 1px solid var(--line); }
.summary { padding: .875rem 1rem; border-radius: .5rem .5rem 0 0; background: var(--panel); }
.row { display: flex; align-items: center; justify-content: space-between; gap: .25rem 1rem; }
.row > * { min-width: 0; }
.summary .row, .entries .row { flex-wrap: wrap; }
.row > form { flex: none; }
.state { padding: .0625rem .625rem; border: 1px solid; border-radius: 1rem; background: var(--tint); color: var(--tone);
  font-size: .8125rem; font-weight: 600; }
.card summary, .card > a { display: flex; align-items: center; justify-content: space-between; gap: 1rem; min-height: 2.75rem;
  padding: .5rem 1rem; color: inherit; font-size: .9375rem; font-weight: 600; text-decoration: none; cursor: pointer; }
.card summary:hover, .card > a:hover { color: var(--accent); }
.card summary::-webkit-details-marker { display: none; }
.card summary::after, .card > a::after { content: ""; flex: none; width: .5rem; height: .5rem; margin-right: .25rem;
  border: solid var(--muted); border-width: 0 2px 2px 0; transform: rotate(45deg); }
.card > a::after { transform: rotate(-45deg); }
.card [open] > summary::after { transform: rotate(-135deg); }
.folded { padding: 0 1rem 1rem; }
.folded form > :not(input), .folded dl > * + *, .folded > * + * { margin-top: .75rem; }
.folded form > input + :not(input), .folded .row form > :not(input) { margin-top: 0; }
.folded dd { font-size: .875rem; }
.passkey { padding: .5rem 0; border-top: 1px solid var(--line); }
.passkey summary { justify-content: flex-start; padding: 0; color: var(--accent); font-size: .875rem; }
.passkey .folded { padding: 0 0 .5rem; }

.seed { display: grid; grid-template-columns: 10.5rem minmax(0, 1fr); align-items: center; gap: .5rem 1.25rem; }
.seed svg { width: 10.5rem; height: 10.5rem; border: 1px solid var(--line); border-radius: .5rem; background: #fff; }
.seed code, #recovery-code { color: var(--text); word-break: normal; overflow-wrap: normal; user-select: all; }
.seed code { font-size: .9375rem; }
.seed a { margin-top: .5rem; font-size: .875rem; }
#recovery-code { padding: 1.25rem .5rem; border: 1px dashed var(--control); border-radius: .5rem; background: var(--panel);
  font-size: 1.0625rem; font-weight: 600; text-align: center; }
section > .field { margin-top: 1rem; }

.entries > li { padding: .75rem 1rem; }
.entries ul { margin-top: .375rem; padding-left: 1.125rem; list-style: disc; font-size: .9375rem; }
.entries blockquote { margin-top: .5rem; font-size: .875rem; }
.entries summary { justify-content: flex-start; padding: 0; color: var(--accent); font-size: .875rem; }

@media (max-width: 40rem) {
  .seed { grid-template-columns: minmax(0, 1fr); justify-items: center; text-align: center; }
  #recovery-code { font-size: .9375rem; }
}`.replace(/\n\s*/g, ' ');
