import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultLogoDataUri } from '../../functions/pages/parts/default-logo.ts';
import { palettes, surfaces } from '../../functions/pages/parts/palette.ts';
import { styleSheet } from '../../functions/pages/parts/style.ts';

function contrast(...colors: string[]) {
  const levels = colors.map((color) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
      const value = Number.parseInt(color.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
      return sum + weight * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
    }, 0.05),
  );
  return Math.max(...levels) / Math.min(...levels);
}

test('any tenant colour gives AA contrast, light and dark', () => {
  const colors = fc.nat(0xffffff).map((value) => `#${value.toString(16).padStart(6, '0')}`);
  const property = fc.property(colors, (color) => {
    for (const scheme of ['light', 'dark'] as const) {
      const { accent, button, onButton } = palettes(color)[scheme];
      expect(contrast(accent, surfaces[scheme])).toBeGreaterThanOrEqual(4.5);
      expect(contrast(button, onButton)).toBeGreaterThanOrEqual(4.5);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000, examples: [['#ffffff'], ['#000000'], ['#777777'], ['#ffff00']] });
});

test('a value that is no colour stays out of the style sheet', () => {
  expect(styleSheet('#000000}</style>')).not.toContain('</style>');
});

test('the default logo is a small PNG', () => {
  const png = Buffer.from(defaultLogoDataUri.replace('data:image/png;base64,', ''), 'base64');
  expect(png.toString('latin1', 1, 4)).toBe('PNG');
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([128, 128]);
  expect(png.length).toBeLessThan(2000);
});
