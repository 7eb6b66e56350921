import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { reaches } from '../../lib/formats/documents/model/support.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { allCases } from '../support/matrix/cases.ts';
import { type SignedCase, signCase } from '../support/matrix/sign.ts';
import { daysFromNow } from '../support/pki/certificates.ts';
import { makeCrl } from '../support/pki/status.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { buildPdf, replaced, stream } from '../tools/pdf-builder.ts';
import { withChangedText } from '../tools/sample-pdf.ts';

const { pki, newSigner } = await useLocalEngine();
const signers = { ECC_NIST_P256: newSigner(), RSA_2048: newSigner('RSA_2048') };

async function sign({ keySpec, ...request }) {
  const { files, validationInfo } = await signers[keySpec].signAll([request]);
  return { bytes: files[0], validationInfo };
}

/** Both validators get these, and ask nobody. With a `time`, the signers were revoked then. */
function crls(time?: Date) {
  const revoked = Object.values(signers).map(({ holder }) => ({
    serial: holder.serial,
    time,
    reason: 'keyCompromise',
  }));
  return [makeCrl(pki.root, []), makeCrl(pki.intermediate, time ? revoked : [])];
}

function changed({ original, signed, content }: SignedCase, { format, envelope }) {
  if (content) return { signed, content: Buffer.from(content).fill('x', 60 % content.length, content.length) };
  if (format === 'PAdES') return { signed: withChangedText(signed) };
  if (envelope === 'Enveloped') return { signed: replaced(signed, 'a="2"', 'a="3"') };
  const text = original.toString(format === 'CAdES' ? 'latin1' : 'base64').slice(8, 20);
  return { signed: replaced(signed, text, 'A'.repeat(text.length)) };
}

let afterSigning: Date;

/** How each copy is made, and our verdict on it. */
const copies = {
  'as it was signed': { make: () => ({}), verdict: () => 'valid' },
  changed: { make: changed, verdict: () => 'invalid' },
  expired: {
    make: () => ({ at: daysFromNow(400) }),
    verdict: ({ level }) => (reaches(level, 'B-T') ? 'valid' : 'indeterminate'),
  },
  'revoked before it was signed': { make: () => ({ crls: crls(daysFromNow(-1)) }), verdict: () => 'invalid' },
  'revoked after it was signed': {
    make: () => ({ crls: crls(afterSigning) }),
    verdict: ({ level }) => (reaches(level, 'B-T') ? 'valid' : 'invalid'),
  },
};

const rows = Object.entries(copies).flatMap(([name, copy]) =>
  allCases.map((each) => ({ title: `${each.title}, ${name}`, each, ...copy })),
);
const replacedPage = {
  title: 'a PDF with a replaced page, where we are stricter',
  each: allCases.find(({ format, envelope }) => format === 'PAdES' && envelope === 'Revision'),
  make: ({ signed }) => ({ signed: buildPdf({ 4: stream('') }, {}, signed) }),
};
const results = new Map();

beforeAll(async () => {
  const signed = new Map();
  for (const each of allCases) signed.set(each, await signCase({ sign }, each));
  // Times in a CRL are whole seconds.
  await sleep(1100);
  afterSigning = new Date();
  const all = [...rows, replacedPage];
  const files = all.map(({ each, make }) => ({ ...signed.get(each), crls: crls(), ...make(signed.get(each), each) }));
  const theirs = await validateAllWithDss(
    files.map((file) => ({ ...file, anchors: [pki.root.der], revocation: file.crls })),
  );
  for (const [place, { signed, content, crls, at }] of files.entries()) {
    const ours = await verifyDocument(signed, { trust: [pki.root.der], content, crls, at, offline: true });
    results.set(all[place], { ours, dss: theirs[place] });
  }
});

describe('the verifier agrees with EU DSS on', () => {
  it.each(rows.map((row) => [row.title, row]))('%s', (_, row) => {
    const { ours, dss } = results.get(row);
    expect(ours.verdict).toBe(row.verdict(row.each));
    const passes = dss.map(({ indication }) => indication === 'TOTAL_PASSED');
    expect(ours.signatures.map(({ verdict }) => verdict === 'valid')).toEqual(passes);
  });

  it('the level of each signature', () => {
    for (const row of rows.slice(0, allCases.length)) {
      expect(results.get(row).ours.signatures.at(-1), row.title).toMatchObject({ level: row.each.level });
    }
  });
});

it(replacedPage.title, () => {
  const { ours, dss } = results.get(replacedPage);
  expect([ours.verdict, dss[0].indication]).toEqual(['indeterminate', 'TOTAL_PASSED']);
});
