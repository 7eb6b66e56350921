import { counter, type Messages } from './catalogue.ts';

const counted = counter('es');

const locked =
  'La firma con este certificado se ha bloqueado tras demasiados intentos fallidos. Desbloquéela en la página de su cuenta con su código de recuperación. Si nunca recibió uno, consulte a su administrador.';

export const es: Messages = {
  errorPrefix: 'Error:',
  technicalDetail: 'Detalle técnico',
  signIn: {
    title: 'Iniciar sesión',
    continueTo: 'para continuar en',
    username: 'Nombre de usuario',
    password: 'Contraseña',
    submit: 'Iniciar sesión',
    cancel: 'Cancelar',
    or: 'o',
    withPasskey: 'Usar una llave de acceso',
    withProvider: 'Continuar con',
    delayedUntil: (when) => `Demasiados intentos. Vuelva a intentarlo ${when}.`,
    forgotPassword: '¿Ha olvidado la contraseña?',
    cannotSignIn: 'Si no puede iniciar sesión, pida una nueva invitación a su administrador.',
  },
  approval: {
    title: 'Autorizar la firma',
    lead: 'Una aplicación solicita firmar en su nombre. Autorice solo si usted inició esta solicitud.',
    application: 'Aplicación',
    asksFor: 'Solicita',
    signatures: (count) => counted(count, 'firma', 'firmas'),
    upToSignatures: (count) => `Hasta ${counted(count, 'firma', 'firmas')}`,
    certificate: 'Certificado',
    chooseCertificate: 'Elija el certificado con el que firmar',
    issuedBy: 'Emitido por',
    message: 'Mensaje de la aplicación',
    pin: 'PIN de firma',
    otp: 'Código de un solo uso',
    otpHint: 'El código actual de su aplicación de autenticación.',
    onlineCodeHints: {
      email: 'Se lo enviamos por correo.',
      sms: 'Se lo enviamos por SMS.',
      some: 'De su aplicación de autenticación, o enviado con el botón de abajo.',
    },
    sendCode: 'Enviar un código nuevo',
    details: 'Detalles',
    triesLeft: (count) =>
      `${counted(count, 'intento restante', 'intentos restantes')} antes de que se bloquee la firma.`,
    approve: 'Autorizar y firmar',
    approveWithPasskey: 'Autorizar con llave de acceso',
    deny: 'Rechazar',
    signedInAs: 'Sesión iniciada como',
    notYou: '¿No es usted?',
  },
  consent: {
    approve: 'Permitir',
    purposes: {
      'credential-creation': {
        title: '¿Crear un certificado de firma?',
        lead: 'La aplicación solicita una clave nueva y un certificado a su nombre.',
        warning:
          'La aplicación podrá crear un certificado, una sola vez, y elegir su PIN. Permítalo solo si usted lo ha pedido.',
      },
      'credential-deletion': {
        title: '¿Eliminar este certificado?',
        lead: 'La aplicación solicita eliminar el siguiente certificado, con su clave, y también puede hacer que se revoque.',
        warning: 'No podrá volver a firmar con él. Esta acción no se puede deshacer.',
      },
      signing: {
        title: '¿Permitir que se firme en su nombre?',
        lead: 'Los siguientes certificados no tienen PIN ni código de un solo uso, así que este inicio de sesión permite a la aplicación usarlos.',
        warning:
          'La aplicación podrá firmar cualquier documento con ellos sin volver a preguntarle. Permítalo solo si confía en ella.',
      },
    },
  },
  ways: {
    back: 'Volver a la aplicación',
    otherAccount: 'Usar otra cuenta',
    account: 'Ir a su cuenta',
    again: 'Volver a abrir la página',
    support: 'Obtener ayuda',
  },
  documents: {
    heading: (count) => counted(count, 'documento', 'documentos'),
    namedByApplication: 'Los nombres proceden de la aplicación.',
    digestOf: {
      file: (algorithm) => `La huella${algorithm} identifica el archivo completo.`,
      data: (algorithm) => `La huella${algorithm} identifica datos que preparó la aplicación, no su copia del archivo.`,
      either: (algorithm) =>
        `La huella${algorithm} identifica los datos que se firman. Puede diferir de la de su archivo.`,
    },
    compareWith: (command) => `Para una copia idéntica, ${command} muestra lo mismo.`,
    ifWholeFile: 'Si la aplicación calculó la huella de un archivo completo, es el valor de abajo.',
    scroll: 'Desplace la lista para verla entera.',
    unnamed: 'Documento sin nombre',
    summaryHeading: 'Huella de todos los documentos',
    summaryHint: 'La aplicación envió una sola huella para todo el lote. Su autorización solo cubre ese lote.',
    unboundHeading: 'Esta autorización no está vinculada a documentos concretos.',
    unboundWarning: 'La aplicación puede elegir qué firma en su nombre. Autorice solo si confía en ella.',
  },
  registration: {
    title: 'Crear una llave de acceso',
    lead: 'Con una llave de acceso puede iniciar sesión y autorizar firmas con su huella dactilar, su cara o el bloqueo de pantalla.',
    account: 'Cuenta',
    submit: 'Crear llave de acceso',
    ownDevice: 'Use un dispositivo que solo usted pueda desbloquear.',
  },
  passkey: {
    cancelled: 'El paso de la llave de acceso se canceló o no se completó. Puede volver a intentarlo.',
    unsupported: 'Este navegador no admite llaves de acceso. Use otro navegador o dispositivo.',
    needsScript: 'Las llaves de acceso necesitan JavaScript. Para usar una, actívelo y vuelva a cargar esta página.',
    unnamed: 'Llave de acceso',
    securityKey: 'Llave de seguridad',
    added: (time) => `Añadida el ${time}`,
    lastUsed: (time) => `Usada por última vez el ${time}`,
    notUsed: 'Sin uso registrado',
    removeOld: 'Eliminar llaves de acceso antiguas',
    removeOldHint: 'Marque las que estén en un dispositivo que ha perdido o ya no usa. Las demás seguirán funcionando.',
  },
  problems: {
    login_failed: 'El nombre de usuario o la contraseña no son correctos.',
    login_delayed: 'Demasiados intentos. Espere un momento y vuelva a intentarlo.',
    pin_missing: 'Introduzca su PIN de firma.',
    otp_missing: 'Introduzca su código de un solo uso.',
    pin_wrong: 'El PIN no es correcto.',
    otp_wrong: 'El código no es correcto o ya se ha usado. Introduzca el siguiente código de su aplicación.',
    online_code_wrong: 'El código no es correcto, ha caducado o ya se ha usado. Use el más reciente o pida uno nuevo.',
    too_many_codes: 'Se han enviado demasiados códigos. Vuelva a intentarlo en 15 minutos.',
    code_not_sent: 'No se pudo enviar el código. Pida uno nuevo y avise a su administrador si vuelve a fallar.',
    locked,
    changed:
      'El certificado o su configuración han cambiado mientras esta página estaba abierta. Revise los datos y vuelva a autorizar.',
    passkey_failed: 'No se pudo verificar la llave de acceso. Vuelva a intentarlo.',
    provider_failed: 'No se pudo iniciar sesión con su proveedor de identidad. Vuelva a intentarlo.',
    unavailable: 'El servicio no está disponible ahora. Vuelva a intentarlo en un momento.',
    signed_out: 'Su sesión había terminado, así que no se ha cambiado nada. Inicie sesión e inténtelo de nuevo.',
  },
  notices: {
    unknown_client: {
      title: 'No se reconoce esta aplicación',
      advice: 'La aplicación que le ha traído aquí no tiene acceso a este servicio. Contacte con su equipo de soporte.',
    },
    bad_redirect_uri: {
      title: 'La dirección de retorno no está permitida',
      advice:
        'La aplicación no indicó una dirección de retorno registrada, por lo que se detuvo la solicitud. Contacte con su equipo de soporte.',
    },
    bad_request: {
      title: 'Esta solicitud no es válida',
      advice: 'Vuelva a la aplicación y empiece de nuevo. Si el problema continúa, contacte con su equipo de soporte.',
    },
    request_expired: {
      title: 'Esta solicitud ya no está activa',
      advice: 'Ha caducado o ya se ha respondido. Vuelva a la aplicación y, si es necesario, empiece de nuevo.',
    },
    other_browser: {
      title: 'Continúe en el navegador en el que empezó',
      advice:
        'Esta solicitud se inició en otro navegador o las cookies están bloqueadas. Permita las cookies de este sitio y empiece de nuevo desde la aplicación.',
    },
    identity_not_linked: {
      title: 'Su cuenta no está vinculada',
      advice:
        'La cuenta con la que inició sesión no está vinculada a ningún firmante de este servicio. Pida a su administrador que la vincule.',
    },
    wrong_account: {
      title: 'Esta cuenta no puede firmar aquí',
      advice:
        'La aplicación pide un certificado que esta cuenta no tiene. Inicie sesión con la cuenta a la que pertenece.',
    },
    locked: { title: 'La firma está bloqueada', advice: locked },
    provider_failed: {
      title: 'No se pudo iniciar sesión',
      advice: 'Su proveedor de identidad no confirmó quién es usted. Vuelva a la aplicación y empiece de nuevo.',
    },
    invitation_invalid: {
      title: 'Esta invitación no es válida',
      advice: 'Puede que haya caducado o que ya se haya usado. Pida una nueva a su administrador.',
    },
    passkey_registered: {
      title: 'Su llave de acceso está lista',
      advice: 'Úsela la próxima vez que inicie sesión o autorice una firma. Puede cerrar esta página.',
    },
    preparing: {
      title: 'Se está preparando su certificado',
      advice: 'Suele tardar unos segundos y, a veces, unos minutos. La página continuará por sí sola.',
    },
    unavailable: {
      title: 'El servicio no está disponible',
      advice: 'Se ha producido un error en nuestro servicio. Vuelva a intentarlo en un momento.',
    },
    out_of_date: {
      title: 'Esta página estaba desactualizada',
      advice:
        'Había caducado o ya se había enviado. Vuelva a abrirla para ver cómo ha quedado. Si se repite, permita las cookies de este sitio.',
    },
    home: {
      title: 'Firmas electrónicas',
      advice:
        'Para firmar un documento, empiece en la aplicación que lo contiene. En la página de su cuenta puede ver qué se ha firmado a su nombre y gestionar cómo firma.',
    },
    not_found: {
      title: 'Esta página no existe',
      advice: 'Si ha seguido un enlace de un correo, compruebe que se ha copiado entero.',
    },
  },
  forgotPin: {
    question: '¿Ha olvidado el PIN o perdido la aplicación?',
    advice:
      'Sustitúyalos en la página de su cuenta con su código de recuperación. Si no tiene ese código, consulte a su administrador.',
  },
};
