import * as z from 'zod';
import { type FormTicket, openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { INVITATION_PATH } from '../../lib/basics/page-paths.ts';
import { outOfDate } from '../../lib/directory/credentials/owner-factors.ts';
import {
  canSignIn,
  chooseSignIn,
  close,
  type Progress,
  readProgress,
  setUpNext,
} from '../../lib/directory/enrolment/invitation.ts';
import { registrationOptions } from '../../lib/directory/users/passkey-registration.ts';
import { writeToken } from '../../lib/records/tokens/claims.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody, queryString } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie } from '../oauth/cookies.ts';
import { invitationEndPage, recoveryCodePage, setUpPage, signInChoicePage } from '../pages/account/invitation.ts';
import type { FormProblem } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { show, ticketFor, type Visit, visitOf } from './browser.ts';
import { ownCredentialView, seedView } from './credential-views.ts';
import { problemOf } from './problems.ts';

/** Says which step a form was for, so that one which is sent again cannot answer the next. */
interface StepTicket extends FormTicket {
  use: 'invitation-form';
  step: 'sign-in' | 'set-up' | 'go-on' | 'finish';
  policyEpoch?: string;
}

const text = z.string().optional();
const fields = z.object({
  invitation: text,
  ticket: text,
  password: text,
  password_repeat: text,
  passkey_response: text,
  keep: text,
  pin: text,
  pin_repeat: text,
  otp: text,
});

type Invited = Visit & { invitation: string };

/** Opening the link spends nothing, because mail scanners open links too. */
export const showInvitation = endpoint({
  summary: 'The page that an invitation leads to',
  auth: anyone,
  input: queryString(z.object({ invitation: text })),
  handle(call) {
    const visit = { ...visitOf(call), invitation: call.input.invitation ?? '' };
    return whileOpen(visit, (progress) => presentStep(visit, progress));
  },
});

export const answerInvitation = endpoint({
  summary: "Where an invitation's pages post",
  auth: anyone,
  input: formBody(fields),
  async handle(call) {
    const visit = { ...visitOf(call), invitation: call.input.invitation ?? '' };
    const ticket = await openFormTicket<StepTicket>(
      call.context,
      call.input.ticket,
      'invitation-form',
      readCookie(call, 'browser'),
    );
    if (ticket.step === 'finish') return end(visit, 'done');
    return whileOpen(visit, async (progress) => {
      try {
        return await answerStep(visit, progress, ticket, call.input);
      } catch (error) {
        const problem = problemOf(error);
        return presentStep(visit, await readProgress(visit.context, visit.invitation), problem);
      }
    });
  },
});

async function answerStep(visit: Invited, progress: Progress, ticket: StepTicket, form: z.output<typeof fields>) {
  const { context } = visit;
  const { waiting } = progress;
  if (ticket.step === 'go-on') return presentStep(visit, progress);
  if (ticket.step === 'sign-in') {
    const { password, password_repeat: passwordRepeat, passkey_response: passkeyResponse } = form;
    const { language } = pageContext(visit);
    await chooseSignIn(context, progress, {
      password,
      passwordRepeat,
      passkeyResponse,
      keep: 'keep' in form,
      language,
    });
    return waiting.length > 0 ? presentStep(visit, { ...progress, hasChosenSignIn: true }) : end(visit, 'done');
  }
  if (waiting[0]?.policyEpoch !== ticket.policyEpoch) throw outOfDate();
  const next = await formFor(visit, { step: waiting.length > 1 ? 'go-on' : 'finish' });
  const typed = { pin: form.pin, pinRepeat: form.pin_repeat, otp: form.otp, browserCookie: visit.browser };
  const code = await setUpNext(context, progress, typed);
  return show(visit, recoveryCodePage(pageContext(visit), { form: next, code, replacesOne: false }));
}

async function presentStep(visit: Invited, progress: Progress, problem?: FormProblem): Promise<Reply> {
  const { context } = visit;
  const { user, waiting, hasChosenSignIn } = progress;
  if (!hasChosenSignIn) {
    const page = signInChoicePage(pageContext(visit), {
      form: await formFor(visit, { step: 'sign-in' }),
      userID: user.userID,
      passwordSignIn: context.settings.passwordSignIn,
      passkeyOptions: await registrationOptions(context, progress),
      mayKeep: canSignIn(context, user),
      problem,
    });
    return show(visit, page);
  }
  const [credential] = waiting;
  if (!credential) {
    // What it waited for is gone, or the last step could not close it.
    await close(context, progress);
    return end(visit, 'closed');
  }
  const page = setUpPage(pageContext(visit), {
    form: await formFor(visit, { step: 'set-up', policyEpoch: credential.policyEpoch }),
    credential: ownCredentialView(credential),
    asksPin: credential.ownerSets?.includes('pin') ?? false,
    seed: credential.ownerSets?.includes('totp') ? await seedView(visit, credential) : undefined,
    problem,
  });
  return show(visit, page);
}

async function formFor(visit: Invited, step: Pick<StepTicket, 'step' | 'policyEpoch'>) {
  const ticket: StepTicket = {
    ...ticketFor(visit, 'invitation-form', visit.context.settings.lifetimes.invitation),
    ...step,
  };
  const { invitation } = visit;
  // The query keeps the link in the address bar, so that the person can come back to it.
  const action = urlOf(visit, INVITATION_PATH, { invitation });
  return { action, hidden: { invitation, ticket: await writeToken(visit.context, ticket) } };
}

async function whileOpen(visit: Invited, answer: (progress: Progress) => Promise<Reply>): Promise<Reply> {
  try {
    return await answer(await readProgress(visit.context, visit.invitation));
  } catch (error) {
    if (isRefusal(error, 'invitation_invalid')) return end(visit, 'closed');
    throw error;
  }
}

function end(visit: Invited, how: 'done' | 'closed'): Reply {
  return show(visit, invitationEndPage(pageContext(visit), how), how === 'done' ? 200 : 400);
}
