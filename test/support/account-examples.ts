import { FormBrowser, formOf } from './form-browser.ts';
import { formWith, invite, openAccount, twice } from './owners.ts';
import { mailedResetLink } from './password-reset.ts';
import { type Tenant, unique } from './tenant.ts';

const cookieOf = ({ cookies }: FormBrowser) => ({ cookie: [...cookies].map((pair) => pair.join('=')).join('; ') });
const queryOf = (url: string) => Object.fromEntries(new URL(url).searchParams);

/** A valid request for each route of the invitation and account pages. */
export function accountExamples(tenant: Tenant, password: string) {
  const newUserID = async () => (await tenant.newUser({ password: undefined })).userID;
  let opening: ReturnType<typeof signIn> | undefined;
  async function signIn() {
    const { userID } = await tenant.newUser({ password });
    await tenant.newCredential(userID);
    return openAccount(tenant, userID, password);
  }
  const account = () => {
    opening ??= signIn();
    return opening;
  };
  const signedIn = async () => ({ headers: cookieOf((await account()).browser) });

  return {
    inviteSigner: async () => ({ token: tenant.adminToken, at: { id: await newUserID() }, json: { send: false } }),
    showInvitation: async () => ({ query: queryOf(await invite(tenant, await newUserID())) }),
    async answerInvitation() {
      const browser = new FormBrowser();
      const { hidden } = formOf(await browser.open(await invite(tenant, await newUserID())));
      return {
        form: { ...hidden, ...twice('password', password) },
        headers: cookieOf(browser),
      };
    },
    async signInToAccount() {
      const { userID: username } = await tenant.newUser({ password });
      const browser = new FormBrowser();
      const { hidden } = formOf(await browser.open(`${tenant.baseUrl}/account`));
      return { form: { ...hidden, username, password }, headers: cookieOf(browser) };
    },
    finishAccountSignIn: () => ({}),
    showReset: () => ({}),
    async answerReset() {
      const user = await tenant.newUser({ email: `${unique('mail')}@example.com` });
      return { form: { ...queryOf(await mailedResetLink(tenant, user)), ...twice('password', password) } };
    },
    showAccount: signedIn,
    showHistory: signedIn,
    async changeAccount() {
      const { hidden } = formOf(formWith(await (await account()).overview(), 'sign-out-everywhere'));
      return { form: { ...hidden, change: 'none' }, ...(await signedIn()) };
    },
  };
}
