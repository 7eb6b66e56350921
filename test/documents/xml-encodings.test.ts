import { expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { originalsOf } from '../../lib/formats/documents/xades/placement.ts';
import { readXml } from '../../lib/formats/documents/xml/read.ts';
import { childAt, findAll, localName, textOf } from '../../lib/formats/documents/xml/tree.ts';
import { declaring, encodedSamples } from './invoices.ts';
import { useLocalEngine } from './local-engine.ts';

const { signOne, prepare, pki } = await useLocalEngine();
const role = 'Geschäftsführer 董事 😀';

it.each(encodedSamples)('XML in %s is signed with its bytes kept, and takes any role', async (_, document, text) => {
  const signed = await signOne({ format: 'XAdES', document, properties: { role } });
  const read = readXml(signed);
  expect(textOf(read.root)).toBe(text);
  expect(findAll(read.root, (each) => localName(each) === 'ClaimedRole').map(textOf)).toEqual([role]);
  const end = document.length - read.encoding.byteLength('</r>');
  expect(Buffer.concat([signed.subarray(0, end), signed.subarray(end - document.length)])).toEqual(document);
  expect(originalsOf(read, childAt(read.root, 'Signature'))).toContainEqual(document);
  expect(await verifyDocument(signed, { trust: [pki.root.pem] })).toMatchObject({ verdict: 'valid' });
});

it('UTF-16 that EU DSS does not open gets a warning', async () => {
  const warnings = [];
  const requests = encodedSamples.map(([label, document]) => ({ format: 'XAdES', label, document }));
  await prepare(requests, { onWarning: (warning) => warnings.push(warning.replace(/: EU DSS.*/, '')) });
  expect(warnings).toEqual(['UTF-16LE with its mark', 'UTF-16BE with its mark alone', 'UTF-16BE without a mark']);
});

it('an empty root with a name beyond ASCII gets its end tag in the same encoding', async () => {
  const document = Buffer.from(declaring('latin1', '<é/>'), 'latin1');
  const signed = await signOne({ format: 'XAdES', document });
  expect(signed.toString('latin1')).toMatch(/\n<é><ds:Signature .*<\/ds:Signature><\/é>$/s);
});

it.each([
  [Buffer.from(declaring('Shift_JIS', '<r/>')), 'declared as Shift_JIS, and not as UTF-8'],
  [Buffer.from(declaring('ISO-8859-12', '<r/>')), 'declared as ISO-8859-12, and not as UTF-8'],
  [Buffer.from(declaring('windows-1252', '<r>\x81</r>'), 'latin1'), 'lacks its byte at offset 50'],
  [Buffer.from(declaring('US-ASCII', '<r>é</r>')), 'lacks its byte'],
  [Buffer.from(`\uFEFF${declaring('ISO-8859-1', '<r/>')}`), 'starts with the mark of UTF-8'],
  [Buffer.from(declaring('utf-16', '<r/>')), 'declared as utf-16, but is not in it'],
  [Buffer.from(`\uFEFF${declaring('UTF-8', '<r/>')}`, 'utf16le'), 'in UTF-16LE, but declared as UTF-8'],
  [Buffer.from(declaring('UTF-16BE', '<r/>'), 'utf16le'), 'in UTF-16LE, but declared as UTF-16BE'],
  [Buffer.from('<r/>', 'utf16le'), 'does not declare it'],
  [Buffer.from('\uFEFF<r/>\n', 'utf16le').subarray(0, -1), 'not valid UTF-16'],
  [Buffer.from('\uFEFF<r>\uD83D</r>', 'utf16le'), 'not well-formed'],
])('XML whose text is in doubt is refused, but can be enveloping (%#)', async (document, cause) => {
  await expect(signOne({ format: 'XAdES', document })).rejects.toThrow(cause);
  const enveloping = await signOne({ format: 'XAdES', envelope: 'Enveloping', document });
  expect(enveloping.toString()).toContain(document.toString('base64'));
});
