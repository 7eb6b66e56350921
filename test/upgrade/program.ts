import { createHash, verify, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { type Credential, CscClient, CscError, type DocumentOptions, type Progress } from 'kms-csc/client';

// A program for the client library of 0.2.0, which uses each of its methods. Never adapt it to a later release.

const { baseUrl, app, user, credentials, caCertificate } = JSON.parse(readFileSync('.sandbox/sandbox.json', 'utf8'));
const { credentialID, pin } = credentials.find(({ authMode }: Credential) => authMode === 'explicit');
const [prefix] = process.argv.slice(2);
const csc = new CscClient({ baseUrl, clientId: app.clientId, clientSecret: app.clientSecret, userID: user.userID });
const stages = new Set<Progress['stage']>();
const usual: DocumentOptions = { credentialID, pin, onProgress: ({ stage }) => void stages.add(stage) };

const pdf: Uint8Array = await csc.signDocument(readFileSync('sample.pdf'), {
  ...usual,
  level: 'B-LTA',
  visible: { page: 'last', box: { x: 40, y: 40, width: 200, height: 60 } },
  properties: { reason: 'Approved' },
});
const extended = await csc.extendPdf(pdf, { trust: [caCertificate] });
writeFileSync(`${prefix}.pdf`, Buffer.concat([...extended.pieces()]));

const forms: Record<string, DocumentOptions> = {
  p7s: { format: 'CAdES', hash: 'sha384' },
  xml: { format: 'XAdES', envelope: 'Enveloped', level: 'B-LT' },
  jws: { format: 'JAdES', envelope: 'Attached', level: 'B-B' },
};
const detached: boolean[] = [];
for (const [ending, form] of Object.entries(forms)) {
  for (const signed of await csc.signDocuments([{ path: 'order.xml' }], { ...usual, ...form, pin: () => pin })) {
    writeFileSync(`${prefix}.${ending}`, signed.bytes());
    detached.push(signed.detached);
  }
}

const credential = await csc.credential(credentialID);
const hash = createHash('sha256').update('a text').digest();
const [signature = hash] = await csc.signHashes([hash], { credential, pin, labels: ['A text'] });
const { publicKey } = new X509Certificate(credential.certificates[0] ?? '');
const codeOf = (error: unknown) => (error instanceof CscError ? error.code : String(error));

console.log(
  JSON.stringify({
    detached,
    stages: [...stages],
    warnings: extended.warnings,
    listed: (await csc.credentials()).some((each) => each.credentialID === credentialID),
    verifies: verify('sha256', Buffer.from('a text'), publicKey, signature),
    errors: [
      await csc.signHashes([hash], { credentialID, pin: 'wrong' }).catch(codeOf),
      await csc.signDocument(Buffer.from('no PDF'), usual).catch(codeOf),
      await csc.credential('none').catch(codeOf),
      await csc.sendOtp(credentialID).catch(codeOf),
    ],
  }),
);
