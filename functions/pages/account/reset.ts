import { messages } from '../messages/index.ts';
import { field, postForm } from '../parts/controls.ts';
import type { Form, Page, PageContext } from '../parts/views.ts';
import { lesserWay, mainWay, toAccount } from '../parts/ways.ts';
import { fieldsFor } from './fields.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, heading, submit, usernameFact } from './parts.ts';
import type { FormProblem } from './views.ts';

interface ResetView {
  form: Form;
  problem?: FormProblem;
}

export function askForResetPage(context: PageContext, { form, problem }: ResetView): Page {
  const { reset } = accountMessages[context.language];
  const { signIn } = messages[context.language];
  const input = { type: 'text', autocomplete: 'username', required: true, autofocus: true };
  const username = field({ name: 'username', label: signIn.username, hint: reset.usernameHint, input });
  return accountLayout(context, {
    title: signIn.forgotPassword,
    top: heading(signIn.forgotPassword, reset.lead),
    problem,
    body: [postForm(form, [username, submit(reset.send)]), lesserWay(context.links.account, signIn.title)],
  });
}

export function newPasswordPage(context: PageContext, { form, userID, problem }: ResetView & { userID: string }): Page {
  const { language } = context;
  const { reset } = accountMessages[language];
  const controls = [
    usernameFact(language, userID),
    fieldsFor(language, problem).newPassword(userID),
    submit(reset.save),
  ];
  return accountLayout(context, {
    title: reset.chooseTitle,
    top: heading(reset.chooseTitle, reset.chooseLead),
    problem,
    body: postForm(form, controls),
  });
}

export function resetEndPage(context: PageContext, end: 'sent' | 'done' | 'closed' | 'off'): Page {
  const { reset } = accountMessages[context.language];
  const { signIn } = messages[context.language];
  const { account, passwordReset = account } = context.links;
  const title = reset[`${end}Title`];
  const ways = {
    sent: [toAccount(context), lesserWay(passwordReset, reset.askAgain)],
    closed: [mainWay(passwordReset, reset.askAgain), lesserWay(account, signIn.title)],
    done: toAccount(context),
    off: toAccount(context),
  };
  return accountLayout(context, {
    title,
    top: heading(title, reset[`${end}Lead`], end === 'sent' || end === 'done' ? 'success' : 'warning'),
    body: ways[end],
  });
}
