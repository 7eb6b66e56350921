import type { TermsMessages } from './en.ts';

const packed = 'Het bestand wordt samen met uw handtekening verpakt';

export const nl: TermsMessages = {
  readFirst: 'Open een bestand om te lezen wat u ondertekent.',
  open: 'Openen in een nieuw tabblad',
  download: 'Downloaden',
  kinds: { pdf: 'PDF', xml: 'XML', text: 'Tekst', other: 'Bestand' },
  heading: 'Wat er wordt toegevoegd',
  envelopes: {
    Certification:
      'Uw handtekening komt in de pdf en certificeert die, zodat anderen alleen nog het formulier mogen invullen en ondertekenen',
    Revision: 'Uw handtekening komt in de pdf',
    Attached: packed,
    Enveloping: packed,
    Enveloped: 'Uw handtekening komt in de XML',
    Detached: 'Uw handtekening wordt als apart bestand bewaard',
    Parallel:
      'U sluit u als parallelle ondertekenaar aan bij een bestaande handtekening. U ondertekent wat die dekt, en dat hoeft niet te zijn wat dit bestand toont',
  },
  properties: {
    reason: 'Reden',
    place: 'Plaats',
    contact: 'Contact',
    role: 'Uw rol',
    commitment: 'U verklaart',
    policy: 'Handtekeningbeleid',
    mimeType: 'Soort inhoud',
  },
  commitments: {
    proofOfOrigin: 'dat u het hebt gemaakt, goedgekeurd en verzonden',
    proofOfReceipt: 'dat u het hebt ontvangen',
    proofOfDelivery: 'dat u het hebt afgeleverd',
    proofOfSender: 'dat u het hebt verzonden',
    proofOfApproval: 'dat u het goedkeurt',
    proofOfCreation: 'dat u het hebt gemaakt',
  },
  xmlProfile: 'Ondertekend volgens de regels van',
  field: 'Handtekeningveld',
  visible: 'Zichtbare handtekening',
  onPage: (page) => `op pagina ${page}`,
  onLastPage: 'op de laatste pagina',
  inField: 'in dat veld',
  box: (size, left, bottom) => `${size}, ${left} van links en ${bottom} van onderen`,
  drawn: { name: 'uw naam', time: 'de tijd', reason: 'de reden', place: 'de plaats' },
  drawing: (parts, language, zone) => `Ze toont ${parts} (${language}, ${zone}).`,
  nothingElse: 'Verder alleen uw certificaat, de tijd en de gegevens om die te controleren.',
  required: 'Het ondertekent alleen bestanden die u op de goedkeuringspagina kunt openen.',
};
