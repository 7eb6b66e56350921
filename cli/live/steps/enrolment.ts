import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { UserView } from '../../../functions/admin/users.ts';
import { causes } from '../trial/causes.ts';
import { createCredential, credentialPath, selfSign, signerOf } from '../trial/credentials.ts';
import { check } from '../trial/finding.ts';
import type { Step } from '../trial/trial.ts';

/** Nothing is sent there: the code is read from the redirect. */
export const REDIRECT_URI = 'http://127.0.0.1/doctor';

const token: Step = {
  name: 'admin token',
  after: 'discovery',
  cause: `The admin client's id or secret is wrong. Or: ${causes.role('authorization', 'the service key or the tables')}`,
  async run(trial) {
    await trial.adminToken();
    return 'the authorization function issued one';
  },
};

const enrolment: Step = {
  name: 'enrolment',
  after: 'admin token',
  cause: causes.role('enrolment', 'the service key or the tables'),
  async run(trial) {
    const { name, client, password } = trial;
    // Where /admin is closed, this fails before there is anything to clean up.
    await trial.admin('/clients?maxResults=1');
    await trial.create('users', name, { userID: name, ...(trial.hasPasswordSignIn && { password }) });
    await trial.create('clients', name, {
      ...client,
      authorizedGrantTypes: ['client_credentials', 'authorization_code'],
      accessTokenValidity: 600,
      redirectUris: [REDIRECT_URI],
      users: [name],
    });
    return `made the user and the client ${name}`;
  },
};

const ids: Step = {
  name: 'ids',
  after: 'enrolment',
  cause: causes.encoding,
  async run(trial) {
    // Decoded once too often, each of these finds the user. They come first, because behind such a gateway a user
    // with one of these signs could not be removed again.
    const lookAlikes = { '/': `${trial.name}/passkeys`, '%': trial.name.replace('-', '%2D') };
    for (const [sign, id] of Object.entries(lookAlikes)) {
      const call = { token: await trial.adminToken(), orStatus: [404] };
      const { words } = await trial.probe.send(`/admin/users/${encodeURIComponent(id)}`, call);
      check(/user was not found/.test(words), `An id with "${sign}" was taken for another path. It answered ${words}`);
    }
    const userID = `${trial.name}/100% +é@example.invalid`;
    const path = await trial.create('users', userID, { userID });
    check((await trial.admin<UserView>(path)).userID === userID, 'Another user was shown.');
    await trial.admin(`/credentials?userID=${encodeURIComponent(userID)}`);
    return 'an id with "%", "/", "+" and a space survives a path and a query';
  },
};

const key: Step = {
  name: 'new key',
  after: 'enrolment',
  cause: causes.role(
    'enrolment',
    'kms:CreateKey or kms:TagResource, such as by a service control policy or a tag policy',
  ),
  async run(trial) {
    const started = Date.now();
    const credential = await createCredential(trial, { keySpec: 'ECC_NIST_P256' });
    trial.credential = { publicKey: '', ...credential };
    trial.certificate = (await selfSign(trial, credential)).certificate;
    return `${credential.keyArn} signed its certificate after ${Math.ceil((Date.now() - started) / 1000)} s`;
  },
};

const upload: Step = {
  name: 'upload',
  after: 'new key',
  cause: causes.binary,
  async run(trial) {
    const bytes = trial.signer.certificate.raw;
    const path = `${credentialPath(trial.signer)}/certificate`;
    const stored = await trial.admin<CredentialView>(path, { method: 'PUT', bytes });
    check(signerOf(stored).certificate.raw.equals(bytes), 'The certificate was changed on its way.');
    return 'a certificate in DER arrives unchanged';
  },
};

export const enrolmentSteps = [token, enrolment, ids, key, upload];
