import { expect, test } from 'vitest';
import { attributes, html } from '../../functions/pages/parts/html.ts';
import { isolated, isolatedLines } from '../../functions/pages/parts/isolated-text.ts';

test('the html tag escapes strings once, at any depth', () => {
  expect(html`<p>${[`<&"'>`, html`<b>${'&'}</b>`, false, undefined]}</p>`.markup).toBe(
    '<p>&#60;&#38;&#34;&#39;&#62;<b>&#38;</b></p>',
  );
});

test('attributes are quoted, bare or absent', () => {
  expect(attributes({ a: '"', b: '', c: true, d: false, e: undefined }).markup).toBe(' a="&#34;" b="" c');
});

test.each([
  ['\u202e', 'U+202E'],
  ['\u2069\u2066', 'U+2069 U+2066'],
  ['\0\n', 'U+0000 U+000A'],
  ['\u200d', 'U+200D'],
  ['\u2029', 'U+2029'],
  ['\u3164', 'U+3164'],
  ['\ud800', 'U+D800'],
  ['\u{e0041}', 'U+E0041'],
])('invisible characters are shown (%#)', (characters, shown) => {
  expect(isolated(`a${characters}b`).markup).toBe(`<bdi>a<mark>${shown}</mark>b</bdi>`);
});

test.each(['Überweisung', 'חוזה', 'می\u200cخواهم', '👩\u200d💻', '❤\ufe0f'])(
  'ordinary spelling is kept: %s',
  (text) => {
    expect(isolated(text).markup).toBe(`<bdi>${text}</bdi>`);
  },
);

test('a description keeps its lines and loses its blank ones', () => {
  expect(html`${isolatedLines('a\r\n \n\nb')}`.markup).toBe('<p><bdi>a</bdi></p><p><bdi>b</bdi></p>');
});
