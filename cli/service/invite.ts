import type { InvitationView } from '../../functions/admin/invitations.ts';
import type { UserView } from '../../functions/admin/users.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { type AdminApi, pathOf } from './admin-api.ts';

/** Unless `send` says otherwise, the link is mailed where mail can reach the person, and else returned. */
export async function invite(api: AdminApi, { userID, email }: UserView, send?: boolean): Promise<InvitationView> {
  const ask = (json: object) => api.call<InvitationView>('POST', pathOf('users', userID, 'invitation'), { json });
  try {
    if (send ?? email) return await ask({ send: true });
  } catch (error) {
    if (send || !(isRefusal(error) && error.message.includes('mail is off'))) throw error;
  }
  return ask({});
}
