import * as z from 'zod';
import { openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { chooseSignIn, readProgress, setUpNext } from '../../lib/directory/enrolment/invitation.ts';
import { outOfDate } from '../../lib/directory/owner-secrets/owner-factors.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody, queryString } from '../http/input.ts';
import { readCookie } from '../oauth/cookies.ts';
import { pageContext } from '../pages/parts/reply.ts';
import {
  type InvitationNews,
  type Invited,
  invitationPage,
  invitedVisit,
  type StepTicket,
} from './invitation-pages.ts';
import { mailedToken, presentPage, tell } from './news.ts';
import { lostPasskeyIds, registrationOf, tickedBoxes } from './passkey-forms.ts';
import { problemOf } from './problems.ts';
import { wholePost } from './recovery-codes.ts';

const text = z.string().optional();
/** With a box for each passkey that can be removed. */
const fields = z.looseObject({
  invitation: mailedToken,
  ticket: text,
  password: text,
  password_repeat: text,
  passkey_response: text,
  keep: text,
  pin: text,
  pin_repeat: text,
  otp: text,
});

type Post = Invited & { ticket: StepTicket; form: z.output<typeof fields> };

/** Opening the link spends nothing, because mail scanners open links too. */
export const showInvitation = endpoint({
  summary: 'The page that an invitation leads to',
  auth: anyone,
  input: queryString(z.object({ invitation: text, news: text })),
  handle: async (call) => presentPage(call, invitationPage(await invitedVisit(call, call.input.invitation)), {}),
});

export const answerInvitation = endpoint({
  summary: "Where an invitation's pages post",
  auth: anyone,
  input: formBody(fields),
  async handle(call) {
    const { context, input: form } = call;
    const ticket = await openFormTicket<StepTicket>(
      context,
      form.ticket,
      'invitation-form',
      readCookie(call, 'browser'),
    );
    const post = { ...(await invitedVisit(call, form.invitation)), ticket, form };
    const news = await steps[ticket.step](post).catch((error) => newsOfRefusal(post, error));
    return post.codes.storeWith(await tell(post, invitationPage(post), news));
  },
});

const steps: Record<StepTicket['step'], (post: Post) => Promise<InvitationNews>> = {
  async 'sign-in'(post) {
    const { context, form } = post;
    const progress = await readProgress(context, post.invitation);
    await chooseSignIn(context, progress, {
      password: form.password,
      passwordRepeat: form.password_repeat,
      passkey: registrationOf(post, form.passkey_response),
      keep: 'keep' in form,
      lost: lostPasskeyIds(progress.user, tickedBoxes(form)),
      language: pageContext(post).language,
    });
    return { isDone: progress.waiting.length === 0 };
  },
  async 'set-up'(post) {
    const { context, form, browser: browserCookie } = post;
    const progress = await readProgress(context, post.invitation);
    const [credential, another] = progress.waiting;
    if (!credential || credential.policyEpoch !== post.ticket.policyEpoch) throw outOfDate();
    const typed = {
      pin: form.pin,
      pinRepeat: form.pin_repeat,
      otp: form.otp,
      browserCookie,
      post: wholePost(post, form),
    };
    const { credentialID } = credential;
    post.codes.keep({ credentialID, code: await setUpNext(context, progress, typed), isLast: !another });
    return { codeOf: credentialID };
  },
  'go-on': saved,
  finish: saved,
};

async function saved({ codes, ticket }: Post): Promise<InvitationNews> {
  codes.markSaved(ticket.credentialID);
  return { isDone: ticket.step === 'finish' };
}

async function newsOfRefusal(post: Post, error: unknown): Promise<InvitationNews> {
  const problem = problemOf(error);
  const { credentialID, isLast } = post.ticket;
  if (await post.codes.keepIfRepeated(wholePost(post, post.form), credentialID, isLast))
    return { codeOf: credentialID };
  return { problem, problemAt: credentialID, ticked: tickedBoxes(post.form) };
}
