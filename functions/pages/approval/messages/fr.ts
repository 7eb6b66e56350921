import type { TermsMessages } from './en.ts';

const packed = 'Le fichier est empaqueté avec votre signature';

export const fr: TermsMessages = {
  readFirst: 'Ouvrez un fichier pour lire ce que vous signez.',
  open: 'Ouvrir dans un nouvel onglet',
  download: 'Télécharger',
  kinds: { pdf: 'PDF', xml: 'XML', text: 'Texte', other: 'Fichier' },
  heading: 'Ce qui est ajouté',
  envelopes: {
    Certification:
      'Votre signature est intégrée au PDF et le certifie, si bien que d’autres ne pourront que remplir son formulaire et signer',
    Revision: 'Votre signature est intégrée au PDF',
    Attached: packed,
    Enveloping: packed,
    Enveloped: 'Votre signature est intégrée au XML',
    Detached: 'Votre signature est conservée dans un fichier séparé',
    Parallel:
      'Vous vous joignez à une signature existante, comme signataire parallèle. Vous signez ce qu’elle couvre, qui peut différer de ce que montre ce fichier',
  },
  properties: {
    reason: 'Motif',
    place: 'Lieu',
    contact: 'Contact',
    role: 'Votre rôle',
    commitment: 'Vous déclarez',
    policy: 'Politique de signature',
    mimeType: 'Type de contenu',
  },
  commitments: {
    proofOfOrigin: 'l’avoir créé, approuvé et envoyé',
    proofOfReceipt: 'l’avoir reçu',
    proofOfDelivery: 'l’avoir remis',
    proofOfSender: 'l’avoir envoyé',
    proofOfApproval: 'l’approuver',
    proofOfCreation: 'l’avoir créé',
  },
  xmlProfile: 'Signé selon les règles de',
  field: 'Champ de signature',
  visible: 'Signature visible',
  onPage: (page) => `à la page ${page}`,
  onLastPage: 'à la dernière page',
  inField: 'dans ce champ',
  box: (size, left, bottom) => `${size}, à ${left} du bord gauche et à ${bottom} du bas`,
  drawn: { name: 'votre nom', time: 'l’heure', reason: 'le motif', place: 'le lieu' },
  drawing: (parts, language, zone) => `Elle montre ${parts} (${language}, ${zone}).`,
  nothingElse: 'En dehors de cela, seulement votre certificat, l’heure et les données pour les vérifier.',
  required: 'Il ne signe que des fichiers que vous pouvez ouvrir sur la page d’approbation.',
};
