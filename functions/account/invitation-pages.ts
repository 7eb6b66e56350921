import type { FormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { INVITATION_PATH } from '../../lib/basics/page-paths.ts';
import { canSignIn, close, readProgress } from '../../lib/directory/enrolment/invitation.ts';
import { invitationInvalid } from '../../lib/directory/users/passkey-invitation.ts';
import { registrationOptions } from '../../lib/directory/users/passkey-registration.ts';
import { writeToken } from '../../lib/records/tokens/claims.ts';
import type { Exchange } from '../http/endpoint.ts';
import type { Reply } from '../http/reply.ts';
import { invitationEndPage, recoveryCodePage, setUpPage, signInChoicePage } from '../pages/account/invitation.ts';
import type { FormProblem } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { show, ticketFor, type Visit, visitOf } from './browser.ts';
import { ownCredentialView, seedView } from './credential-views.ts';
import type { NewsPage } from './news.ts';
import { oldPasskeyViews } from './passkey-forms.ts';
import { KeptCodes } from './recovery-codes.ts';

export interface Invited extends Visit {
  invitation: string;
  codes: KeptCodes;
}

interface Step {
  step: 'sign-in' | 'set-up' | 'go-on' | 'finish';
  credentialID?: string;
  policyEpoch?: string;
  /** No other credential waits. */
  isLast?: boolean;
}

/** Says which step a form was for, so that one which is sent again cannot answer the next. */
export interface StepTicket extends FormTicket, Step {
  use: 'invitation-form';
}

export interface InvitationNews {
  problem?: FormProblem;
  /** The credential in whose form the problem was. */
  problemAt?: string;
  ticked?: string[];
  /** The credential whose recovery code to show. */
  codeOf?: string;
  isDone?: boolean;
}

export async function invitedVisit(exchange: Exchange, invitation = ''): Promise<Invited> {
  const visit = visitOf(exchange);
  return { ...visit, invitation, codes: await KeptCodes.read(visit, invitation) };
}

/** Its address always holds the link, so that the person can come back to it. */
export function invitationPage(visit: Invited): NewsPage<InvitationNews> {
  const query = { invitation: visit.invitation };
  return { name: 'invitation', path: INVITATION_PATH, query, present: (news) => present(visit, news) };
}

/** A recovery code comes first until the person has saved it, wherever Back or the link has brought them. */
async function present(visit: Invited, news: InvitationNews): Promise<Reply> {
  const kept = visit.codes.of(news.codeOf) ?? visit.codes.find(({ isSaved }) => !isSaved);
  if (kept) {
    const { credentialID, code, isLast } = kept;
    const form = await formFor(visit, { step: isLast ? 'finish' : 'go-on', credentialID });
    const problem = problemFor(news);
    return show(visit, recoveryCodePage(pageContext(visit), { form, code, replacesOne: false, problem }));
  }
  if (news.isDone) return end(visit, 'done');
  try {
    return await presentStep(visit, news);
  } catch (error) {
    if (!isRefusal(error, 'invitation_invalid')) throw error;
    return end(visit, visit.codes.find(({ isLast }) => isLast) ? 'finished' : 'closed');
  }
}

async function presentStep(visit: Invited, news: InvitationNews): Promise<Reply> {
  const { context } = visit;
  const progress = await readProgress(context, visit.invitation);
  const { user, waiting, hasChosenSignIn } = progress;
  if (!hasChosenSignIn) {
    const page = signInChoicePage(pageContext(visit), {
      form: await formFor(visit, { step: 'sign-in' }),
      userID: user.userID,
      passwordSignIn: context.settings.passwordSignIn,
      passkeyOptions: await registrationOptions(context, progress),
      oldPasskeys: await oldPasskeyViews(context, user, news.ticked),
      mayKeep: canSignIn(context, user),
      problem: news.problem,
    });
    return show(visit, page);
  }
  const [credential] = waiting;
  if (!credential) {
    // What it waited for is gone, or the last step could not close it.
    await close(context, progress);
    throw invitationInvalid();
  }
  const { credentialID, policyEpoch, ownerSets } = credential;
  const page = setUpPage(pageContext(visit), {
    form: await formFor(visit, { step: 'set-up', credentialID, policyEpoch, isLast: waiting.length === 1 }),
    credential: ownCredentialView(credential),
    asksPin: ownerSets?.includes('pin') ?? false,
    seed: ownerSets?.includes('totp') ? await seedView(visit, credential) : undefined,
    problem: problemFor(news, credentialID),
  });
  return show(visit, page);
}

/** Back can bring news of an earlier step to a later one. Only that a form came too late is true of any. */
function problemFor({ problem, problemAt }: InvitationNews, credentialID?: string) {
  return problem?.name === 'out_of_date' || (credentialID && problemAt === credentialID) ? problem : undefined;
}

async function formFor(visit: Invited, step: Step) {
  const { context, invitation } = visit;
  const ticket: StepTicket = { ...ticketFor(visit, 'invitation-form', context.settings.lifetimes.invitation), ...step };
  const action = urlOf(visit, INVITATION_PATH, { invitation });
  return { action, hidden: { invitation, ticket: await writeToken(context, ticket) } };
}

function end(visit: Invited, how: 'done' | 'finished' | 'closed'): Reply {
  return show(visit, invitationEndPage(pageContext(visit), how), how === 'closed' ? 400 : 200);
}
