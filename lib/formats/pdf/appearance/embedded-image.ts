import type { Picture } from '../../images/picture.ts';
import { dict, name, numeral, type Ref, TRUE, type Value } from '../reading/values.ts';
import { standardsOf } from '../structure/standards.ts';
import type { Update } from '../writing/update.ts';
import { RGB } from './forms.ts';

export function embedImage(update: Update, { width, height, colours, isJpeg, transparency }: Picture): Ref {
  function add(data: Buffer, entries: Record<string, Value | undefined>): Ref {
    const image = { Type: name('XObject'), Subtype: name('Image'), Width: numeral(width), Height: numeral(height) };
    return update.add(dict({ ...image, BitsPerComponent: numeral(8), Filter: name('FlateDecode'), ...entries }), data);
  }
  if (!transparency) return add(colours, { ColorSpace: RGB, Filter: name(isJpeg ? 'DCTDecode' : 'FlateDecode') });
  // PDF/A-1 forbids blending, and the later parts allow it only on a page that provides for it.
  if (standardsOf(update.pdf).pdfA) {
    const Mask = add(transparency.stencil, { ImageMask: TRUE, BitsPerComponent: numeral(1) });
    return add(transparency.onWhite, { ColorSpace: RGB, Mask });
  }
  return add(colours, { ColorSpace: RGB, SMask: add(transparency.alpha, { ColorSpace: name('DeviceGray') }) });
}
