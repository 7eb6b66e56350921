import type { TermsMessages } from './en.ts';

const packed = 'El archivo se empaqueta junto con su firma';

export const es: TermsMessages = {
  readFirst: 'Abra un archivo para leer lo que firma.',
  open: 'Abrir en otra pestaña',
  download: 'Descargar',
  kinds: { pdf: 'PDF', xml: 'XML', text: 'Texto', other: 'Archivo' },
  heading: 'Qué se añade',
  envelopes: {
    Certification:
      'Su firma se incorpora al PDF y lo certifica, de modo que otros solo podrán rellenar su formulario y firmar',
    Revision: 'Su firma se incorpora al PDF',
    Attached: packed,
    Enveloping: packed,
    Enveloped: 'Su firma se incorpora al XML',
    Detached: 'Su firma se guarda en un archivo aparte',
    Parallel:
      'Usted se suma a una firma existente, como firmante en paralelo. Firma lo que esa firma cubre, que puede no ser lo que muestra este archivo',
  },
  properties: {
    reason: 'Motivo',
    place: 'Lugar',
    contact: 'Contacto',
    role: 'Su función',
    commitment: 'Usted declara',
    policy: 'Política de firma',
    mimeType: 'Tipo de contenido',
  },
  commitments: {
    proofOfOrigin: 'que lo creó, lo aprobó y lo envió',
    proofOfReceipt: 'que lo recibió',
    proofOfDelivery: 'que lo entregó',
    proofOfSender: 'que lo envió',
    proofOfApproval: 'que lo aprueba',
    proofOfCreation: 'que lo creó',
  },
  xmlProfile: 'Se firma según las reglas de',
  field: 'Campo de firma',
  visible: 'Firma visible',
  onPage: (page) => `en la página ${page}`,
  onLastPage: 'en la última página',
  inField: 'en ese campo',
  box: (size, left, bottom) => `${size}, a ${left} del borde izquierdo y a ${bottom} del inferior`,
  drawn: { name: 'su nombre', time: 'la hora', reason: 'el motivo', place: 'el lugar' },
  drawing: (parts, language, zone) => `Muestra ${parts} (${language}, ${zone}).`,
  nothingElse: 'Aparte de esto, solo su certificado, la hora y los datos para verificarlos.',
  required: 'Solo firma archivos que usted puede abrir en la página de aprobación.',
};
