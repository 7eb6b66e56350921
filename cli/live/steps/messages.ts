import type { InvitationView } from '../../../functions/admin/invitations.ts';
import { credentialPath } from '../trial/credentials.ts';
import { check, NothingToTry } from '../trial/finding.ts';
import type { Step, Trial } from '../trial/trial.ts';

// The user gets an address only here, and only one that was given on the command line.

/** Enrolment sends a notice of the change, and authorization sends the code, each under its own role. */
async function sendCode(trial: Trial, otp: 'email' | 'sms'): Promise<void> {
  await trial.admin(credentialPath(trial.signer), { method: 'PATCH', json: { authMode: 'explicit', otp } });
  const json = { credentialID: trial.signer.credentialID };
  await trial.probe.send('/csc/v1/credentials/sendOTP', { token: await trial.serviceToken(), json });
}

const sms: Step = {
  name: 'SMS',
  after: 'new key',
  cause: "The prop sms is not set, or the account is in SNS's SMS sandbox or over its spending limit.",
  async run(trial) {
    const { phone } = trial.options;
    if (!phone) throw new NothingToTry('To try SMS, pass --phone with a number of yours.');
    await trial.admin(`/users/${trial.name}`, { method: 'PATCH', json: { phone } });
    await sendCode(trial, 'sms');
    return `SNS took an online code for ${phone}. See that it arrives`;
  },
};

const mail: Step = {
  name: 'mail',
  after: 'new key',
  cause:
    "The prop mail is not set, or SES has not verified its address in the stack's Region. While the account is in " +
    "SES's sandbox, the recipient must be verified too.",
  async run(trial) {
    const { email } = trial.options;
    if (!email) throw new NothingToTry('To try mail, pass --email with an address of yours.');
    await trial.admin(`/users/${trial.name}`, { method: 'PATCH', json: { email } });
    const { sentTo } = await trial.admin<InvitationView>(`/users/${trial.name}/invitation`, { json: { send: true } });
    check(sentTo, 'The invitation was not mailed.');
    await sendCode(trial, 'email');
    return `SES took an invitation and an online code for ${email}. See that they arrive`;
  },
};

export const messageSteps = [sms, mail];
