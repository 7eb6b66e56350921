/** Tighter than the other pages, so that with one document Approve is in sight on a phone and on a small laptop. */
export const approvalStyle = `
.wide header { padding-top: .75rem; padding-bottom: .75rem; }
.wide header, .wide main { max-width: 44rem; }
main { padding-top: 1.25rem; }
main > * + *, form > :not(input) { margin-top: .875rem; }
.lead { margin-top: .25rem; font-size: .9375rem; text-wrap: wrap; }
.facts > div { padding: .375rem 1rem; }
section > * + * { margin-top: .25rem; }
.documents li { padding: .375rem 1rem; }
.documents li > * { grid-column: 2; }
a.document { min-height: 2.75rem; text-decoration: none; }
a.document > :first-child, a.document bdi { color: inherit; text-decoration: underline; }
.terms { padding-left: 1.125rem; list-style: disc; font-size: .875rem; line-height: 1.4; }
.documents .terms li { display: list-item; padding: 0; border: 0; counter-increment: none; }
.documents .terms li::before { content: none; }
.term { color: var(--muted); }
.terms q { font-weight: 600; quotes: none; }
.secrets { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); gap: .75rem; }
.secrets:has(.error) { grid-auto-flow: row; }
.secrets .field { display: flex; flex-direction: column; }
.secrets .field input { min-height: 2.75rem; margin-top: .25rem; }
.secrets .hint { order: 1; margin-top: .125rem; font-size: .8125rem; line-height: 1.25; }
.secrets .error { order: 2; margin-top: .25rem; }
form > button.quiet { margin: .25rem auto 0; }
summary { padding: .625rem 0; color: var(--accent); font-size: .875rem; font-weight: 600; cursor: pointer; }
details > * + * { margin-top: .5rem; font-size: .875rem; }
details dd + dt { margin-top: .5rem; }
@media (max-width: 40rem) {
  .wide header { padding-top: .375rem; padding-bottom: .375rem; }
  main { padding-top: .75rem; }
  main > * + *, form > :not(input) { margin-top: .625rem; }
  h1 { font-size: 1.25rem; }
  .lead, .hint, .secrets label { font-size: .875rem; line-height: 1.35; }
  .facts > div { grid-template-columns: 5.5rem minmax(0, 1fr); gap: .5rem; padding: .25rem .75rem; }
  .buttons.pair { grid-template-columns: 2fr minmax(min-content, 1fr); }
  .buttons.pair button { padding: .5rem; overflow-wrap: normal; }
}
`.replace(/\n\s*/g, ' ');
