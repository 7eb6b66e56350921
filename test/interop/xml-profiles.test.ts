import { beforeAll, describe, expect, it } from 'vitest';
import { readXml } from '../../lib/formats/documents/xml/read.ts';
import { textOf } from '../../lib/formats/documents/xml/tree.ts';
import {
  declaring,
  encodedSamples,
  extension,
  facturae,
  fatturaPa,
  foreignSignature,
  OASIS_XPATH,
  signatureList,
  ubl,
} from '../documents/invoices.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { expectedVerdicts } from '../support/matrix/matrix.ts';
import { requireCommand } from '../tools/commands.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { verifyWithXmlsec } from '../tools/format-verifiers.ts';
import { run, withFiles } from '../tools/run.ts';

const { pki, signOne } = await useLocalEngine();
const caPem = pki.root.pem;
const place = { street: 'Ulica 1', city: 'Łódź 北京' };

const invoices = Object.entries({
  ubl: ubl(),
  'ubl with an empty extension': ubl(extension('')),
  facturae: facturae(),
  fatturapa: fatturaPa(),
  plain: '<order/>',
}).flatMap(([name, xml]) =>
  ['B-B', 'B-LTA'].map((level) => ({ name: `${name} at ${level}`, level, document: Buffer.from(xml) })),
);
const encoded = encodedSamples.map(([name, document]) => ({ name, level: 'B-LTA', document }));
const all = [...invoices, ...encoded];
// DSS takes a file for XML only if it starts with this byte, or with the mark of UTF-8.
const cases = all.filter(({ document }) => document[0] === '<'.charCodeAt(0));
const sign = ({ level, document }) =>
  signOne({ format: 'XAdES', level, document, properties: { role: 'tercero', place } });

describe('EU DSS', () => {
  let reports;
  beforeAll(async () => {
    const signed = await Promise.all(cases.map(sign));
    const revocationFor = (index) => (cases[index].level === 'B-B' ? 'loopback' : 'none');
    reports = await validateAllWithDss(
      signed.map((each, index) => ({ signed: each, anchors: [caPem], revocation: revocationFor(index) })),
    );
  });

  it.each(cases.map(({ name, level }, index) => [name, level, index]))('passes %s', (name, level, index) => {
    const [verdict] = expectedVerdicts({ format: 'XAdES', level });
    const policy = name.startsWith('facturae') ? { policy: expect.stringContaining('facturae') } : {};
    const stated = { roles: ['tercero'], city: expect.stringContaining(place.city), ...policy };
    expect(reports[index]).toMatchObject([{ ...verdict, ...stated }]);
  });
});

it.each(all)('xmlsec1 passes $name', async (each) => {
  await expect(verifyWithXmlsec(await sign(each), caPem)).resolves.toBeUndefined();
});

it.each([OASIS_XPATH, 'not(ancestor-or-self::e:UBLExtensions)', 'not(ancestor-or-self::ds:Signature)'])(
  'xmlsec1 still passes its own signature of a UBL invoice after ours (%#)',
  async (xpath) => {
    const xmlsec = await requireCommand('xmlsec1', 'xmlsec1');
    const runOn = (xml, action) =>
      withFiles({ xml, key: 'k'.repeat(32) }, (cwd) => run(xmlsec, [action, '--hmackey', 'key', 'xml'], { cwd }));
    const first = await runOn(ubl(extension(signatureList(foreignSignature(xpath, '')))), '--sign');
    const both = await signOne({ format: 'XAdES', document: Buffer.from(first) });
    await expect(verifyWithXmlsec(both, caPem)).resolves.toBeUndefined();
    await expect(runOn(both, '--verify')).resolves.toBeDefined();
    await expect(runOn(both.toString().replace('<cbc:ID>', '$&9'), '--verify')).rejects.toThrow('FAIL');
  },
);

const codePages = [
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16].map((part) => `ISO-8859-${part}`),
  ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((page) => `windows-${page}`),
];

it.each(codePages)('each byte of %s is read as iconv reads it, or refused if iconv drops it', async (name) => {
  const bytes = Array.from({ length: 0x80 }, (_, index) => String.fromCharCode(0x80 + index));
  const iconv = await requireCommand('iconv', 'libc-bin');
  const theirs = await withFiles({ bytes: Buffer.from(`${bytes.join('\n')}\n`, 'latin1') }, (cwd) =>
    run(iconv, ['-c', '-f', name, '-t', 'UTF-8', 'bytes'], { cwd, exitCodes: [0, 1] }),
  );
  const ours = bytes.map((byte) => {
    try {
      return textOf(readXml(Buffer.from(declaring(name, `<r>${byte}</r>`), 'latin1')).root);
    } catch {
      return '';
    }
  });
  expect(ours).toEqual(theirs.split('\n').slice(0, -1));
});
