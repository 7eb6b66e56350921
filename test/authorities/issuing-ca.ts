import { verify, X509Certificate } from 'node:crypto';
import { allHashes } from '../../lib/basics/algorithms/algorithms.ts';
import { bitsOf, fieldsOf, oidOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { buildCertificate } from '../../lib/formats/certificates/building/build.ts';
import { createCsr } from '../../lib/formats/certificates/building/request.ts';
import { loadPublicKey } from '../../lib/formats/certificates/building/signer.ts';
import { formatName } from '../../lib/formats/certificates/names/format-name.ts';
import { certify, createKey } from '../certificates/keys.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';

// What the stand-ins for outside CAs have in common.

/** A root and the CA below it, which certifies a CSR only if its signature verifies. */
export async function createIssuingCa(name: string) {
  const root = await certify(`CN=${name} Root`, undefined, { to: 7300 });
  const issuer = await certify(`CN=${name}`, root, { to: 7300 });
  const issued: X509Certificate[] = [];
  async function certifyRequest(csr: Uint8Array, notAfter: Date, changes = {}) {
    const [content, algorithm, signature] = fieldsOf(readDer(csr));
    const [, subject, { bytes: publicKey }] = fieldsOf(content);
    const id = oidOf(fieldsOf(algorithm)[0]);
    const hash = allHashes.find(({ pkcs1Oid, ecdsaOid }) => id === pkcs1Oid || id === ecdsaOid);
    if (!verify(hash.name, content.bytes, loadPublicKey(publicKey), bitsOf(signature))) throw new Error('Bad CSR');
    const template = { subject: formatName(subject.bytes), publicKey, role: 'signer', notAfter, ...changes };
    issued.push(new X509Certificate(await buildCertificate(template, issuer)));
    return issued.at(-1);
  }
  return { root, issuer, issued, certifyRequest };
}

/**
 * Serves `answer(body, request)`, which gives `{ status, body }`, on loopback. `wire.fault` picks what goes wrong with
 * each call: `500`, `garbage`, `hang`, `drop` or `lost reply`.
 */
export async function serveWithFaults(answer) {
  const wire = { fault: (): string | undefined | false => undefined };
  const server = await serveOnLoopback(async (request, content, response) => {
    const fault = wire.fault();
    if (fault === 'hang') return;
    const wrong = { 500: { status: 500 }, garbage: { body: '<html>' }, drop: {} }[fault];
    const { status = 200, body } = wrong ?? (await answer(content, request));
    if (fault === 'drop' || fault === 'lost reply') response.destroy();
    else response.writeHead(status).end(body);
  });
  return { ...server, wire };
}

export function newOrder(changes = {}, key = createKey()) {
  const subject = 'CN=Zoë Signer,O=Acme\\, Inc.';
  const request = async () => Buffer.from((await createCsr(key, subject)).replace(/-----.*/g, ''), 'base64');
  return { id: crypto.randomUUID(), subject, publicKey: key.publicKey, validity: 86_400, request, ...changes };
}

export function nameOf(certificate: X509Certificate) {
  const issuer = fieldsOf(fieldsOf(readDer(certificate.raw))[0])[3].bytes;
  return { serialNumber: certificate.serialNumber, issuer };
}
