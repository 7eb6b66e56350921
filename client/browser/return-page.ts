import type { BrowserRequest } from '../api/types.ts';

const GO_BACK = 'You can close this tab and go back to the program that sent you here.';

/** No text from the request is shown, so there is nothing to escape. */
const outcomes = {
  approved: { isGood: true, title: 'Approved', text: `Signing has begun. ${GO_BACK}` },
  signedIn: { isGood: true, title: 'Signed in', text: `Nothing is signed yet. ${GO_BACK}` },
  denied: { isGood: false, title: 'Denied', text: `Nothing was signed. ${GO_BACK}` },
  failed: { isGood: false, title: 'That did not work', text: `Nothing was signed. ${GO_BACK} It shows the cause.` },
  stray: { isGood: false, title: 'Nothing is waiting for this page', text: GO_BACK },
};

type Outcome = keyof typeof outcomes;

export function outcomeOf(query: URLSearchParams, purpose: BrowserRequest['purpose']): Outcome {
  if (query.get('code')) return purpose === 'approve' ? 'approved' : 'signedIn';
  return query.get('error') === 'access_denied' ? 'denied' : 'failed';
}

export function returnPage(outcome: Outcome): string {
  const { isGood, title, text } = outcomes[outcome];
  const [colour, mark] = isGood ? ['#1a7f37', 'm7 12.5 3.5 3.5 6.5-7.5'] : ['#cf222e', 'm8 8 8 8m0-8-8 8'];
  return `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>${title}</title>
<main style="font:1.1rem/1.5 system-ui,sans-serif;max-width:26rem;margin:18vh auto 0;padding:0 1rem;text-align:center">
  <svg width="64" height="64" viewBox="0 0 24 24" aria-hidden="true">
    <circle cx="12" cy="12" r="12" fill="${colour}"/>
    <path d="${mark}" fill="none" stroke="#fff" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/>
  </svg>
  <h1 style="font-size:1.6rem;margin:.5rem 0">${title}</h1>
  <p>${text}</p>
</main>
</html>`;
}
