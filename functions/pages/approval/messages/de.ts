import type { TermsMessages } from './en.ts';

const packed = 'Die Datei wird zusammen mit Ihrer Signatur verpackt';

export const de: TermsMessages = {
  readFirst: 'Öffnen Sie eine Datei, um zu lesen, was Sie signieren.',
  open: 'In neuem Tab öffnen',
  download: 'Herunterladen',
  kinds: { pdf: 'PDF', xml: 'XML', text: 'Text', other: 'Datei' },
  heading: 'Was hinzugefügt wird',
  envelopes: {
    Certification:
      'Ihre Signatur kommt in das PDF und zertifiziert es, sodass andere nur noch das Formular ausfüllen und signieren dürfen',
    Revision: 'Ihre Signatur kommt in das PDF',
    Attached: packed,
    Enveloping: packed,
    Enveloped: 'Ihre Signatur kommt in das XML',
    Detached: 'Ihre Signatur wird als eigene Datei aufbewahrt',
    Parallel:
      'Sie schließen sich einer bestehenden Signatur an und signieren parallel. Sie signieren deren Inhalt, der nicht dem entsprechen muss, was diese Datei zeigt',
  },
  properties: {
    reason: 'Grund',
    place: 'Ort',
    contact: 'Kontakt',
    role: 'Ihre Rolle',
    commitment: 'Sie erklären',
    policy: 'Signaturrichtlinie',
    mimeType: 'Art des Inhalts',
  },
  commitments: {
    proofOfOrigin: 'dass Sie es erstellt, genehmigt und gesendet haben',
    proofOfReceipt: 'dass Sie es erhalten haben',
    proofOfDelivery: 'dass Sie es zugestellt haben',
    proofOfSender: 'dass Sie es gesendet haben',
    proofOfApproval: 'dass Sie es genehmigen',
    proofOfCreation: 'dass Sie es erstellt haben',
  },
  xmlProfile: 'Signiert nach den Regeln von',
  field: 'Signaturfeld',
  visible: 'Sichtbare Signatur',
  onPage: (page) => `auf Seite ${page}`,
  onLastPage: 'auf der letzten Seite',
  inField: 'in diesem Feld',
  box: (size, left, bottom) => `${size}, ${left} von links und ${bottom} von unten`,
  drawn: { name: 'Ihren Namen', time: 'die Uhrzeit', reason: 'den Grund', place: 'den Ort' },
  drawing: (parts, language, zone) => `Sie zeigt ${parts} (${language}, ${zone}).`,
  nothingElse: 'Darüber hinaus nur Ihr Zertifikat, die Uhrzeit und die Daten zu deren Prüfung.',
  required: 'Es signiert nur Dateien, die Sie auf der Freigabeseite öffnen können.',
};
