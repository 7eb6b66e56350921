import type { Box, VisibleTerms } from '../../../basics/visible-signature.ts';
import { charge } from '../../../basics/work-budget.ts';
import type { Picture } from '../../images/picture.ts';
import { badPdf } from '../reading/refusals.ts';
import { dict } from '../reading/values.ts';
import type { Warn } from '../structure/earlier-signatures.ts';
import type { Appearance } from './appearance.ts';
import { embedImage } from './embedded-image.ts';
import type { FontFile } from './fonts.ts';
import { operands, RGB } from './forms.ts';
import { type Line, layOut, SEPARATOR, SMALLEST_SIZE } from './layout.ts';
import type { Size } from './page-view.ts';
import { Fonts, type Typeface } from './typeface.ts';
import { detailsOf, type SignatureFacts, type Wording, wordingOf } from './wording.ts';

export interface Style extends VisibleTerms {
  picture?: Picture | undefined;
  font?: FontFile | undefined;
}

const INK = '0.08 0.17 0.36';
const GREY = '0.24 0.26 0.3';
const RULE_WIDTH = 1.5;
/** A lower box is a form's line, where every point of height is needed. */
const LOWEST_PADDED_BOX = 24;
/** In a box that is narrower than this for its height, the picture stands above the text. */
const SIDE_BY_SIDE_RATIO = 1.9;
/** Cutting a font down takes about as long as so many calls of zlib. */
const SUBSET_CALLS = 300;
/** What gives way when the box is too small: the first of these sets that is enough. */
const OMISSIONS = [[], ['organization'], ['reason'], ['organization', 'location', 'reason']] as const;

/** Shows who signed, when and why. Text that cannot be drawn rightly is refused at once. */
export function signatureBlock(facts: SignatureFacts, { picture, font, ...terms }: Style): Appearance {
  charge('call', SUBSET_CALLS);
  const fonts = new Fonts(font);
  const full = wordingOf(facts, terms);
  // The signer did not choose to show the organization, so it is no reason for a refusal.
  const fault = fonts.faultIn(full.organization ?? '');
  const wording = fault ? { ...full, organization: undefined } : full;
  const typeface = fonts.typefaceFor([wording.lead, wording.name, ...detailsOf(wording), SEPARATOR].join(''));

  return {
    ...terms,
    usualSize: { width: picture ? 260 : 220, height: 60 },
    description: [`${full.lead} ${full.name}`, ...detailsOf(full)].join('. '),
    draw(update, size, warn) {
      if (fault) warn(`the visible signature leaves out the organization: it ${fault}`);
      const { image, rule, text } = divide(size, picture);
      // Nothing is filled but the letters, so the page shows through.
      const content = [
        `/RGB cs /RGB CS ${INK} sc ${INK} SC`,
        `${RULE_WIDTH} w ${operands(rule, text.y)} m ${operands(rule, text.y + text.height)} l S`,
        ...(image ? [`q ${operands(image.width, 0, 0, image.height, image.x, image.y)} cm /Picture Do Q`] : []),
        ...fit(wording, text, typeface, warn).map((line) => show(line, typeface)),
      ];
      const XObject = picture && dict({ Picture: embedImage(update, picture) });
      const resources = dict({ ColorSpace: dict({ RGB }), Font: typeface.embed(update), XObject });
      return { content: content.join('\n'), resources };
    },
  };
}

/** The picture in its own proportions, then an upright rule, and the text beside that. */
function divide({ width, height }: Size, picture: Size | undefined): { image?: Box; rule: number; text: Box } {
  const padding = height < LOWEST_PADDED_BOX ? 0 : Math.min(4, height / 20);
  const gap = Math.min(6, height / 5, width / 30);
  const rest = { x: 1, y: padding, width: width - 2, height: height - 2 * padding };
  let image: Box | undefined;
  if (picture && width / height >= SIDE_BY_SIDE_RATIO) {
    const size = scaledInto(picture, rest.width * 0.38, rest.height);
    image = { ...size, x: rest.x, y: (height - size.height) / 2 };
    rest.x += size.width + gap;
  } else if (picture) {
    const size = scaledInto(picture, rest.width, rest.height * 0.45);
    image = { ...size, x: rest.x, y: height - padding - size.height };
    rest.height -= size.height + gap;
  }
  const x = rest.x + RULE_WIDTH + gap;
  return { image, rule: rest.x + RULE_WIDTH / 2, text: { ...rest, x, width: width - 1 - x } };
}

function scaledInto(picture: Size, width: number, height: number): Size {
  const scale = Math.min(width / picture.width, height / picture.height);
  return { width: picture.width * scale, height: picture.height * scale };
}

function fit(wording: Wording, area: Box, { widthOf }: Typeface, warn: Warn): Line[] {
  for (const parts of OMISSIONS) {
    const omitted = parts.filter((part) => wording[part]);
    const lines = layOut({ ...wording, ...Object.fromEntries(omitted.map((part) => [part, ''])) }, area, widthOf);
    if (lines && omitted.length > 0) warn(`the visible signature has no room to show the ${omitted.join(' or the ')}`);
    if (lines) return lines;
  }
  throw badPdf(`the signature's text does not fit its box, even in letters of ${SMALLEST_SIZE} points`);
}

/** The name is outlined as well as filled, which makes it bold in any font. */
function show({ text, size, isName, x, y }: Line, typeface: Typeface): string {
  const style = isName ? `${INK} sc 2 Tr 1 j ${operands(size / 36)} w` : `${GREY} sc 0 Tr`;
  return `BT ${style} ${operands(x, y)} Td ${typeface.show(text, size)} ET`;
}
