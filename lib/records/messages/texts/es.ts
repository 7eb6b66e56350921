import type { Texts } from './catalogue.ts';

export const es: Texts = {
  username: 'Usuario:',
  certificate: 'Certificado:',
  invitation: {
    subject: 'Configure su firma',
    lead: 'Le invitamos a configurar su firma electrónica. Abra este enlace para empezar:',
    validUntil: (time) => `El enlace es solo para usted: no lo reenvíe. Es válido hasta el ${time}.`,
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
    password_changed: 'Se ha cambiado su contraseña',
    identity_linked: 'Una cuenta de un proveedor de identidad ya puede iniciar sesión en su nombre',
    passkey_added: 'Se ha añadido una llave de acceso a su cuenta',
    passkey_removed: 'Se ha eliminado una llave de acceso de su cuenta',
    email_changed: 'Se ha cambiado la dirección de correo de su cuenta',
    phone_changed: 'Se ha cambiado el número de teléfono de su cuenta',
  },
  howToUnlock:
    'Desbloquéela en la página de su cuenta con su código de recuperación. Si nunca recibió uno, consulte a su administrador.',
  ifUnexpected:
    'Si no lo esperaba, avise a su administrador. En la página de su cuenta puede ver qué se ha firmado y detener la firma:',
};
