import { offeredSeed } from '../../lib/directory/owner-secrets/chosen-secrets.ts';
import {
  type Credential,
  certificateState,
  isUnderSoleControl,
  waitsForOwner,
} from '../../lib/records/items/credential.ts';
import { totpFor } from '../../lib/signing/factor-checks/factors.ts';
import type { CredentialState, OwnCredentialView, SeedView } from '../pages/account/views.ts';
import type { Visit } from './browser.ts';

export function ownCredentialView(credential: Credential, isLocked = false): OwnCredentialView {
  const { credentialID, policyEpoch, chain, description, pin, totpSeed } = credential;
  return {
    credentialID,
    policyEpoch,
    state: stateOf(credential, isLocked),
    certificate: credential.onDemand?.names ?? chain,
    description,
    hasPin: pin !== undefined,
    hasTotp: totpSeed !== undefined,
    hasOnlineCode: credential.otp !== undefined,
    requireDocuments: credential.requireDocuments,
    soleControl: isUnderSoleControl(credential),
  };
}

function stateOf(credential: Credential, isLocked: boolean): CredentialState {
  const { revoked, stopped, status, chain } = credential;
  if (revoked) return 'revoked';
  if (stopped) return 'stopped';
  if (status === 'disabled') return 'disabled';
  if (waitsForOwner(credential)) return 'waiting';
  if (isLocked) return 'locked';
  if (credential.onDemand) return 'ready';
  const state = chain ? certificateState(chain) : 'uncertified';
  return state === 'valid' ? 'ready' : state;
}

export async function seedView({ context, browser }: Visit, credential: Credential): Promise<SeedView> {
  const totp = totpFor(context, credential.userID, await offeredSeed(context, credential, browser));
  return { otpauthUri: totp.toString(), key: totp.secret.base32 };
}
