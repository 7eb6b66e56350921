import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readSecretFile } from '../../cli/input/secrets.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';

const path = join(useTemporaryDirectory(), 'secret');
const SECRET = 'pâss word';

function read(content: string | Buffer) {
  writeFileSync(path, content);
  return readSecretFile(path);
}

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

it.each([
  ['no line end', SECRET],
  ['CRLF and blank lines', `\r\n${SECRET}\r\n\r\n`],
  ['a UTF-8 mark', `\ufeff${SECRET}\n`],
  ['UTF-16 as PowerShell writes it', utf16(`\ufeff${SECRET}\r\n`)],
  ['big-endian UTF-16', utf16(`\ufeff${SECRET}`).swap16()],
  ['UTF-16 without a mark', utf16(SECRET)],
  ['big-endian UTF-16 without a mark', utf16(SECRET).swap16()],
])('reads a secret file with %s', async (_, content) => {
  expect(await read(content)).toBe(SECRET);
});

it.each([
  ['nothing in it', '\n', /is empty/],
  ['two lines', `PIN\n${SECRET}\n`, /more than one line/],
  ["the space that cmd's echo adds", `${SECRET} \r\n`, /space around/],
  ['a code page', Buffer.from(SECRET, 'latin1'), /not UTF-8 or UTF-16/],
  ['UTF-32', Buffer.from('fffe000031000000', 'hex'), /not UTF-8 or UTF-16/],
])('does not guess at a file with %s, or quote it', async (_, content, message) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('word');
});
