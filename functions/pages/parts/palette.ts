/** The colours that a tenant's one colour gives on one background. */
export interface Palette {
  /** For text, borders and focus rings. */
  accent: string;
  button: string;
  onButton: string;
}

export const surfaces = { light: '#ffffff', dark: '#1a1f29' } as const;

const black = '#000000';
const white = '#ffffff';
const neutral = '#334155';

// WCAG AA asks for 4.5. The margin covers the tinted panels that lie on a surface.
const accentContrast = 5.5;

export function palettes(tenantColor: string): Record<keyof typeof surfaces, Palette> {
  // The value is written into a style sheet, where escaping would not make it safe.
  const color = /^#[0-9a-f]{6}$/i.test(tenantColor) ? tenantColor : neutral;
  const onLight = legible(color, surfaces.light, black);
  const onDark = legible(color, surfaces.dark, white);
  return {
    light: { accent: onLight, button: color, onButton: textOn(color) },
    dark: { accent: onDark, button: onDark, onButton: textOn(onDark) },
  };
}

function legible(color: string, surface: string, towards: string): string {
  for (let percent = 0; percent < 100; percent += 2) {
    const candidate = mix(color, towards, percent / 100);
    if (contrast(candidate, surface) >= accentContrast) return candidate;
  }
  return towards;
}

/** Where white falls short of 4.5, black gives at least 4.66. */
function textOn(background: string): string {
  return contrast(white, background) >= 4.5 ? white : black;
}

function mix(from: string, to: string, share: number): string {
  const target = channels(to);
  const mixed = channels(from).map((value, index) => Math.round(value + ((target[index] ?? 0) - value) * share));
  return `#${Buffer.from(mixed).toString('hex')}`;
}

function contrast(first: string, second: string): number {
  const ratio = (luminance(first) + 0.05) / (luminance(second) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

function luminance(color: string): number {
  const [red = 0, green = 0, blue = 0] = channels(color)
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function channels(color: string): number[] {
  return [...Buffer.from(color.slice(1), 'hex')];
}
