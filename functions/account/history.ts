import * as z from 'zod';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { signingHistory } from '../../lib/directory/account-page/history.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { queryString } from '../http/input.ts';
import { historyPage } from '../pages/account/history.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { frameOf, seeOther, sessionOf, show, visitOf } from './browser.ts';

export const showHistory = endpoint({
  summary: "What was signed in the signer's name",
  auth: anyone,
  input: queryString(z.object({ before: z.string().optional() })),
  async handle(call) {
    const session = await sessionOf(call);
    if (!session) return seeOther(urlOf(call, ACCOUNT_PATH));
    const visit = visitOf(call);
    const { items, nextPageToken: before } = await signingHistory(call.context, session.user, call.input.before);
    const olderUrl = before && urlOf(call, call.route.path, { before });
    return show(
      visit,
      historyPage(pageContext(call), { ...(await frameOf(visit, session)), entries: items, olderUrl }),
    );
  },
});
