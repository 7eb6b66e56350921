// Those of the enrolment function. The history belongs to the audit function.
export { changeAccount } from './change-account.ts';
export { answerInvitation, showInvitation } from './invitation.ts';
export { showAccount } from './overview.ts';
export { answerReset, showReset } from './reset.ts';
export { finishAccountSignIn, signInToAccount } from './sign-in.ts';
