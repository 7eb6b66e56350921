import { randomBytes } from 'node:crypto';
import { verifyAuthenticationResponse } from '@simplewebauthn/server';
import { describe, expect, test } from 'vitest';
import { readAssertion, verifyAssertion } from '../../lib/signing/passkeys/assertion.ts';
import { Authenticator, passkeyAlgorithms, wrongCeremonies } from '../support/authenticator.ts';

const origin = 'https://sign.example.com';
const challenge = randomBytes(32);
const ceremony = { challenge: challenge.toString('base64url'), origin };

function ours(device, { response }) {
  verifyAssertion(response, { publicKey: device.pem, challenge, serviceUrl: `${origin}/stage` });
}

function libraryAccepts(device, response) {
  return verifyAuthenticationResponse({
    response,
    expectedChallenge: ceremony.challenge,
    expectedOrigin: origin,
    expectedRPID: 'sign.example.com',
    requireUserVerification: true,
    credential: { id: device.id, publicKey: device.coseKey, counter: 0 },
  }).then(
    ({ verified }) => verified,
    () => false,
  );
}

describe.each(passkeyAlgorithms)('with %s, the verifier and @simplewebauthn/server', (algorithm) => {
  const device = new Authenticator(algorithm);

  test('both accept a good assertion', async () => {
    const assertion = device.get(ceremony);
    expect(() => ours(device, assertion)).not.toThrow();
    expect(await libraryAccepts(device, assertion)).toBe(true);
  });

  test.each(wrongCeremonies)('both refuse one made %s', async (_, changes, words) => {
    const assertion = device.get({ ...ceremony, ...changes });
    expect(() => ours(device, assertion)).toThrow(words);
    expect(await libraryAccepts(device, assertion)).toBe(false);
  });

  test('both refuse one made by another key', async () => {
    const assertion = { ...new Authenticator(algorithm).get(ceremony), id: device.id, rawId: device.id };
    expect(() => ours(device, assertion)).toThrow('has a signature that does not verify');
    expect(await libraryAccepts(device, assertion)).toBe(false);
  });

  test.each(['authenticatorData', 'clientDataJSON', 'signature'])('no byte of %s can change', (member) => {
    const { response } = device.get(ceremony);
    const bytes = Buffer.from(response[member], 'base64url');
    for (const place of bytes.keys()) {
      const changed = Buffer.from(bytes.with(place, bytes[place] ^ 1)).toString('base64url');
      expect(() => ours(device, { response: { ...response, [member]: changed } })).toThrow('The passkey assertion');
    }
  });
});

test('an assertion made in a frame of another site is refused', () => {
  const device = new Authenticator();
  const assertion = device.get({ ...ceremony, clientData: { crossOrigin: true } });
  expect(() => ours(device, assertion)).toThrow('was made at another origin');
});

test.each([undefined, '', 'null', '[]', '{', '{"id":"a"}', '{"id":"a","response":7}'])('%j is no assertion', (json) => {
  expect(() => readAssertion(json)).toThrow('is missing or malformed');
});
