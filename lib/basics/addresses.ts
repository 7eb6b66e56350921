/** One plain address in ASCII, as SES takes it. Nothing in it can add a recipient or a header. */
export const EMAIL_ADDRESS =
  /^(?=.{1,254}$)[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[a-z\d-]+(\.[a-z\d-]+)+$/i;

/** E.164: a plus, the country code and the number. */
export const PHONE_NUMBER = /^\+[1-9]\d{6,14}$/;

/** What a link to a help desk may be. No other scheme, since some run scripts. */
export const SUPPORT_URL = /^(?=.{1,255}$)(https:\/\/|mailto:|tel:)[^\s\p{C}]+$/u;

export function isWebAddress(url: string): boolean {
  return URL.canParse(url) && ['http:', 'https:'].includes(new URL(url).protocol);
}
