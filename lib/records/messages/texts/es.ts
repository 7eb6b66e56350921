import type { Texts } from './catalogue.ts';

const ifExpired = 'Si ha caducado o no lo esperaba, consulte a su administrador.';
const addressAdvice =
  'Puede haberse añadido, sustituido o eliminado. Los códigos y avisos irán ahora a las direcciones que ha fijado su administrador.';

export const es: Texts = {
  username: 'Usuario:',
  certificate: 'Certificado:',
  name: 'Nombre:',
  purpose: 'Descripción:',
  help: 'Ayuda:',
  greeting: (name) => `Hola, ${name}:`,
  validUntil: (time) => `El enlace es solo para usted: no lo reenvíe. Es válido hasta el ${time}.`,
  links: {
    invitation: {
      subject: 'Configure su firma',
      lead: (service) =>
        `${service} le invita a configurar su firma electrónica. Solo lleva unos minutos. Abra este enlace para empezar:`,
      afterwards: ifExpired,
    },
    returning: {
      subject: 'Su invitación',
      lead: (service) =>
        `${service} le ha enviado una nueva invitación. Con ella puede cambiar cómo inicia sesión, eliminar la llave de acceso de un dispositivo perdido y configurar los certificados nuevos. Abra este enlace para empezar:`,
      afterwards: ifExpired,
    },
    reset: {
      subject: 'Elija una contraseña nueva',
      lead: (service) =>
        `Alguien, probablemente usted, ha pedido una contraseña nueva para su cuenta de ${service}. Abra este enlace para elegirla:`,
      afterwards: 'Si no la ha pedido usted, no tiene que hacer nada: su contraseña no cambia.',
    },
  },
  onlineCode: {
    subject: 'Su código de un solo uso',
    lead: (code, service) => `${code} es su código de firma para ${service}.`,
    advice: (minutes) => `Sirve una vez, durante ${minutes} minutos. Úselo solo si lo ha pedido usted.`,
  },
  notices: {
    credential_created: 'Se ha creado una nueva clave de firma a su nombre',
    credential_set_up: 'Se ha configurado una clave de firma a su nombre',
    pin_changed: 'Se ha cambiado su PIN de firma',
    totp_changed: 'Se ha sustituido su aplicación de autenticación',
    protection_changed: 'Un administrador ha cambiado la protección de su clave de firma',
    locked: 'La firma se ha bloqueado tras demasiados intentos fallidos',
    recovered: 'Se ha usado su código de recuperación',
    stopped: 'Se ha detenido su clave de firma',
    password_set: 'Se ha establecido una contraseña para su cuenta',
    password_changed: 'Se ha cambiado su contraseña',
    password_removed: 'Se ha eliminado la contraseña de su cuenta',
    identity_linked: 'Una cuenta de un proveedor de identidad ya puede iniciar sesión en su nombre',
    passkey_added: 'Se ha añadido una llave de acceso a su cuenta',
    passkey_removed: 'Se ha eliminado una llave de acceso de su cuenta',
    email_changed: 'Se ha cambiado la dirección de correo de su cuenta',
    phone_changed: 'Se ha cambiado el número de teléfono de su cuenta',
  },
  advice: {
    credential_created:
      'La página de su cuenta indica si está lista para firmar. Si tiene que configurarla, recibirá una invitación.',
    credential_set_up:
      'Guarde bien su código de recuperación: es la única salida si olvida el PIN o pierde la aplicación.',
    protection_changed: 'Pregunte a su administrador qué necesita ahora para firmar.',
    locked:
      'Desbloquéela en la página de su cuenta con su código de recuperación. Si nunca recibió uno, consulte a su administrador.',
    stopped: 'La página de su cuenta indica cómo reactivarla.',
    password_removed: 'Si ya no puede iniciar sesión, pida una invitación a su administrador.',
    email_changed: addressAdvice,
    phone_changed: addressAdvice,
  },
  ifUnexpected:
    'Si no lo esperaba, avise a su administrador. En la página de su cuenta puede ver qué se ha firmado y detener la firma:',
};
