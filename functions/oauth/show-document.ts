import * as z from 'zod';
import { type OpenedDocument, openDocument } from '../../lib/access/oauth/dialogue/open-document.ts';
import { charsetOf } from '../../lib/signing/terms/glance.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { integer } from '../http/fields.ts';
import { queryString } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { readCookie } from './cookies.ts';

const LOADS_NOTHING = "default-src 'none'; frame-ancestors 'none'";

export const showDocument = endpoint({
  summary: 'A file that the approval page offers',
  auth: anyone,
  input: queryString(z.object({ ticket: z.string().optional(), place: integer(z.int().nonnegative()) })),
  produces: ['application/pdf', 'text/plain', 'application/octet-stream'],
  async handle(call) {
    const cookies = { browser: readCookie(call, 'browser'), session: readCookie(call, 'session') };
    const document = await openDocument(call.context, call.input.ticket, call.input.place, cookies);
    return new Reply(200, headersFor(document), document.bytes);
  },
});

/** No file gets a type that a browser would run, and every reply has `nosniff`. */
function headersFor(document: OpenedDocument): Record<string, string> {
  const { kind, bytes } = document;
  const text = () => `text/plain; charset=${charsetOf(bytes)}`;
  return {
    'Content-Type': kind === 'pdf' ? 'application/pdf' : kind === 'other' ? 'application/octet-stream' : text(),
    'Content-Disposition': `${kind === 'other' ? 'attachment' : 'inline'}; ${fileNameOf(document)}`,
    // A browser's PDF viewer has an origin of its own, and need not start in a sandbox.
    'Content-Security-Policy': kind === 'pdf' ? LOADS_NOTHING : `${LOADS_NOTHING}; sandbox`,
    'Cross-Origin-Resource-Policy': 'same-origin',
    'X-Frame-Options': 'DENY',
    'Referrer-Policy': 'no-referrer',
  };
}

/** RFC 6266: in ASCII, and in full for the browsers that read it. */
function fileNameOf({ label = '', kind }: OpenedDocument): string {
  const name = withEnding(label.replace(/[\p{C}\\/]/gu, '_').trim() || 'document', kind);
  const escaped = Buffer.from(name).toString('hex').toUpperCase().replace(/../g, '%$&');
  return `filename="${name.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${escaped}`;
}

/** A download opens by its name, which must not give a PDF viewer a file that only holds a PDF. */
function withEnding(name: string, kind: OpenedDocument['kind']): string {
  const saysPdf = /\.pdf[. ]*$/i.test(name);
  if (kind === 'pdf' && !saysPdf) return `${name}.pdf`;
  return kind === 'other' && saysPdf ? `${name}.bin` : name;
}
