export const ADMINS_PIN = '475869';

const codes = [{}, { totp: true }, { otp: 'email' }, { otp: 'sms' }];
const ways = [{ authMode: 'explicit' }, { authMode: 'oauth2code' }, { authMode: 'oauth2code', passkey: true }];
const inEveryWay = (factors: object[]) => factors.flatMap((each) => ways.map((way) => ({ ...each, ...way })));

/** Every credential that can be under sole control. The admin sets, and so knows, each factor that the owner does not. */
export const ownersCombinations = inEveryWay([
  ...codes.map((code) => ({ ownerSets: ['pin'], ...code })),
  { ownerSets: ['totp'] },
  { ownerSets: ['totp'], pin: ADMINS_PIN },
  { ownerSets: ['pin', 'totp'] },
]);

/** The one combination of factors that only an admin can set: an online code with no PIN. */
export const codeAlone = inEveryWay([{ otp: 'email' }]);
