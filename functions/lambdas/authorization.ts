import { authorize } from '../csc/authorize.ts';
import { credentialInfo } from '../csc/credential-info.ts';
import { extendTransaction } from '../csc/extend-transaction.ts';
import { listCredentials } from '../csc/list-credentials.ts';
import { login } from '../csc/login.ts';
import { revoke } from '../csc/revoke.ts';
import { getChallenge, sendOtp } from '../csc/send-code.ts';
import { timestamp } from '../csc/timestamp.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { answerForm, providerCallback, showForm } from '../oauth/answer-form.ts';
import { beginByForm, beginByQuery } from '../oauth/authorize.ts';
import { checkTokenByForm, checkTokenByQuery, introspect } from '../oauth/introspect.ts';
import { pushRequest } from '../oauth/push-request.ts';
import { revokeToken } from '../oauth/revoke.ts';
import { showDocument } from '../oauth/show-document.ts';
import { token } from '../oauth/token.ts';
import { renderPageOrJsonRefusal } from '../pages/parts/reply.ts';
import { currentUser, signIdentity } from '../trident/identities.ts';
import { deployedHandler } from './runtime.ts';

const endpoints: Endpoints<'authorization'> = {
  login,
  revoke,
  listCredentials,
  credentialInfo,
  authorize,
  sendOtp,
  getChallenge,
  extendTransaction,
  timestamp,
  token,
  beginByQuery,
  beginByForm,
  answerForm,
  showForm,
  showDocument,
  providerCallback,
  pushRequest,
  revokeToken,
  introspect,
  checkTokenByQuery,
  checkTokenByForm,
  currentUser,
  signIdentity,
};

export const authorization = { endpoints, renderRefusal: renderPageOrJsonRefusal };
export const handler = deployedHandler(authorization);
