import type { Envelope } from '../../../../lib/formats/documents/model/names.ts';
import type { PropertyName } from '../../../../lib/formats/documents/model/properties.ts';
import type { FileKind } from '../../../../lib/records/items/document-terms.ts';

const packed = 'The file is packed together with your signature';

/** The words for a file that the page offers, and for how it will be signed. */
export const en = {
  readFirst: 'Open a file to read what you sign.',
  open: 'Open in a new tab',
  download: 'Download',
  kinds: { pdf: 'PDF', xml: 'XML', text: 'Text', other: 'File' } satisfies Record<FileKind, string>,
  heading: 'What is added',
  envelopes: {
    Certification:
      'Your signature goes into the PDF and certifies it, so that others may only fill in its form and sign',
    Revision: 'Your signature goes into the PDF',
    Attached: packed,
    Enveloping: packed,
    Enveloped: 'Your signature goes into the XML',
    Detached: 'Your signature is kept as a separate file',
    Parallel:
      'You join a signature that exists, as a parallel signer. You sign what it covers, which need not be what this file shows',
  } satisfies Record<Envelope, string>,
  properties: {
    reason: 'Reason',
    place: 'Place',
    contact: 'Contact',
    role: 'Your role',
    commitment: 'You declare',
    policy: 'Signature policy',
    mimeType: 'Type of content',
  } satisfies Record<PropertyName, string>,
  commitments: {
    proofOfOrigin: 'that you created, approved and sent it',
    proofOfReceipt: 'that you received it',
    proofOfDelivery: 'that you delivered it',
    proofOfSender: 'that you sent it',
    proofOfApproval: 'that you approve it',
    proofOfCreation: 'that you created it',
  },
  xmlProfile: 'Signed by the rules of',
  field: 'Signature field',
  visible: 'Visible signature',
  onPage: (page: number) => `on page ${page}`,
  onLastPage: 'on the last page',
  inField: 'in that field',
  box: (size: string, left: string, bottom: string) => `${size}, ${left} from the left and ${bottom} from the bottom`,
  drawn: { name: 'your name', time: 'the time', reason: 'the reason', place: 'the place' },
  drawing: (parts: string, language: string, zone: string) => `It shows ${parts} (${language}, ${zone}).`,
  nothingElse: 'Beyond this, only your certificate, the time and the data to verify them.',
  required: 'It signs only files that you can open on the approval page.',
};

export type TermsMessages = typeof en;
