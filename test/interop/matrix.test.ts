import { afterAll, describe } from 'vitest';
import { signatureOid } from '../../lib/basics/algorithms/algorithms.ts';
import { pssParameters } from '../../lib/basics/algorithms/der-forms.ts';
import { formats } from '../../lib/formats/documents/model/support.ts';
import { clientOf, signInTwoSteps } from '../client/clients.ts';
import { useSandbox } from '../support/deployment.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { allCases } from '../support/matrix/cases.ts';
import { itSignsTheMatrix } from '../support/matrix/matrix.ts';
import type { SigningPath } from '../support/matrix/sign.ts';
import { daysFromNow } from '../support/pki/certificates.ts';
import { importFrom } from '../support/pki/import.ts';
import { fileOf, fromBase64, importChain, signDigests, signDoc, withBuiltInCertificate } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { startCertomancer } from '../tools/certomancer.ts';

const tenant = useSandbox();
const browser = new FormBrowser();

async function throughSignDoc(signer, { format, level, envelope, algorithm, document, digest }) {
  const files = [document ? fileOf(document) : { hash: Buffer.from(digest).toString('base64') }];
  const entry = {
    signature_format: formats[format].letter,
    conformance_level: `Ades-${level}`,
    signed_envelope_property: envelope,
    signAlgo: signatureOid(algorithm),
    signAlgoParams: algorithm.scheme === 'pss' ? pssParameters(algorithm.hash) : undefined,
  };
  const answer = await ok((document ? signDoc : signDigests)(signer, await signer.sadFor(files), files, entry));
  const { ocsp, crl, certificates } = answer.validationInfo ?? {};
  return {
    bytes: fromBase64(answer[!document || envelope === 'Detached' ? 'SignatureObject' : 'DocumentWithSignature'][0]),
    validationInfo: answer.validationInfo && {
      ocspResponses: ocsp.map(fromBase64),
      crls: crl.map(fromBase64),
      certificates: certificates.map(fromBase64),
    },
  };
}

async function throughClient(signer, { format, level, envelope, algorithm: { hash, scheme }, document, digest, way }) {
  const options = {
    credentialID: signer.credentialID,
    format,
    level,
    envelope,
    hash: hash.name,
    pss: scheme === 'pss',
  };
  const documents = [document ?? { digest }];
  const [signed] = await (way === 'client'
    ? clientOf(tenant, signer).signDocuments(documents, options)
    : signInTwoSteps(tenant, signer, documents, { ...options, show: way === 'shown' }, browser));
  return { bytes: signed.bytes(), validationInfo: signed.validationInfo };
}

const ways = { signDoc: throughSignDoc, client: throughClient };

/** Both ways are in one list, so that they share the keys, the CA and one start of DSS. */
const cases = Object.keys(ways).flatMap((way) =>
  allCases.map((each) => ({ ...each, way, title: `${way}: ${each.title}` })),
);

const inBrowser = ['two steps', 'shown'].flatMap((way) =>
  allCases
    .filter(({ envelope }) => envelope || way !== 'shown')
    .map((each) => ({ ...each, way, title: `${way}: ${each.title}` })),
);

async function signingWith(newSigner): Promise<SigningPath['sign']> {
  const signers = { ECC_NIST_P256: await newSigner('ECC_NIST_P256'), RSA_2048: await newSigner('RSA_2048') };
  return (request) => (ways[request.way] ?? throughClient)(signers[request.keySpec], request);
}

describe('with the built-in CA and its time-stamping unit', () => {
  itSignsTheMatrix(async () => {
    const owner = await tenant.newSigner();
    const signingBy = (authMode) =>
      signingWith((keySpec) => withBuiltInCertificate(tenant, owner, { keySpec, authMode }));
    const [explicitly, onPage] = [await signingBy('explicit'), await signingBy('oauth2code')];
    const sign = (request) => (request.way in ways ? explicitly : onPage)(request);
    return { sign, caPem: tenant.sandbox.caCertificate, afterExpiry: daysFromNow(60) };
  }, [...cases, ...inBrowser]);
});

/** Each signer of a JWS carries the long CRL in base64 twice over. Two of them are more than Lambda can return. */
const withinAnswerSize = cases.map((each) =>
  each.way === 'signDoc' && each.format === 'JAdES' && each.envelope === 'Parallel'
    ? { ...each, level: 'B-T' as const, title: each.title.replace('B-LTA', 'B-T') }
    : each,
);

describe('with Certomancer: an intermediate, OCSP and a CRL of 50,000 entries', () => {
  let ca;
  afterAll(() => ca?.close());
  itSignsTheMatrix(async () => {
    ca = await startCertomancer({ crlEntries: 50_000 });
    tenant.sandbox.service.settings.timestampAuthority = { url: ca.tsaUrl };
    const sign = await signingWith(async (keySpec) => {
      const signer = await tenant.newSigner({ keySpec });
      await importChain(tenant, signer, (await ca.issue({ publicKey: signer.publicKey })).chainPem);
      return signer;
    });
    return { sign, caPem: ca.root.pem, afterExpiry: daysFromNow(2 * 365) };
  }, withinAnswerSize);
});

describe('with a time-stamp service that stamps only SHA-512', () => {
  let pki;
  afterAll(() => pki?.close());
  const archived = allCases.filter(({ level, envelope }) => level === 'B-LTA' && envelope);
  itSignsTheMatrix(
    async () => {
      pki = await startStandInPki();
      tenant.sandbox.service.settings.timestampAuthority = { url: pki.tsaUrl, hash: 'sha512' };
      const sign = await signingWith(async (keySpec) => {
        const signer = await tenant.newSigner({ keySpec });
        await importFrom(pki, tenant, signer, { notAfter: daysFromNow(30) });
        return signer;
      });
      return { sign, caPem: pki.root.pem, afterExpiry: daysFromNow(60) };
    },
    archived.map((each) => ({ ...each, way: 'client' })),
  );
});
