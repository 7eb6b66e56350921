/** Why a form is shown again. */
export type Problem =
  | 'login_failed'
  | 'login_delayed'
  | 'signed_out'
  | 'pin_missing'
  | 'otp_missing'
  | 'pin_wrong'
  | 'otp_wrong'
  | 'online_code_wrong'
  | 'too_many_codes'
  | 'code_not_sent'
  | 'locked'
  | 'changed'
  | 'passkey_failed'
  | 'provider_failed'
  | 'unavailable';

/** A page that only informs. */
export type Notice =
  | 'unknown_client'
  | 'bad_redirect_uri'
  | 'bad_request'
  | 'request_expired'
  | 'other_browser'
  | 'identity_not_linked'
  | 'wrong_account'
  | 'locked'
  | 'provider_failed'
  | 'invitation_invalid'
  | 'passkey_registered'
  | 'preparing'
  | 'out_of_date'
  | 'home'
  | 'not_found'
  | 'unavailable';
