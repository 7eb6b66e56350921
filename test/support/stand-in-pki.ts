import { createPublicKey, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { serveOnLoopback } from './loopback-server.ts';
import { type CertifyOptions, certify, type Holder, roles } from './pki/certificates.ts';
import { answerOcsp, makeCrl, type OcspOptions, type Revoked, type StatusOptions } from './pki/status.ts';
import { answerTimestamp, type TokenOptions } from './pki/tokens.ts';

/** `down` answers 503, `slow` never answers, and `garbage` answers a web page. */
type Outage = 'down' | 'slow' | 'garbage';

export interface PkiFaults {
  tsa?: Outage | TokenOptions;
  ocsp?: Outage | OcspOptions;
  /** Of the intermediate's CRL, which covers the signers and the time-stamping unit. */
  crl?: Outage | StatusOptions;
  rootCrl?: Outage | StatusOptions;
  issuer?: Outage;
  /** Added to every answer. */
  delayMs?: number;
  /** Awaited before every answer. */
  before?: () => Promise<unknown>;
}

export interface IssueOptions extends Omit<CertifyOptions, 'publicKey'> {
  commonName?: string;
  /** PEM or DER. */
  publicKey?: string | Uint8Array;
  /** Which addresses the certificate names. By default all. */
  pointers?: ('ocsp' | 'crl' | 'issuer')[];
}

export type StandInPki = Awaited<ReturnType<typeof startStandInPki>>;

/** A root, an intermediate, OCSP, CRLs and a time-stamp service on loopback. It needs only Node, and follows `Date`. */
export async function startStandInPki({ basic }: { basic?: { username: string; password: string } } = {}) {
  const revoked: Revoked[] = [];
  const server = await serveOnLoopback(async ({ url = '', headers }, body, response) => {
    pki.requests.push(url);
    const [kind, type, answer] = routes[url];
    const fault = pki.faults[kind];
    if (pki.faults.delayMs) await sleep(pki.faults.delayMs);
    await pki.faults.before?.();
    const login = basic && `Basic ${Buffer.from(`${basic.username}:${basic.password}`).toString('base64')}`;
    if (kind === 'tsa' && login && headers.authorization !== login) return response.writeHead(401).end();
    if (body.length > 0 && !/^application\/(timestamp-query|ocsp-request)$/.test(headers['content-type'] ?? '')) {
      return response.writeHead(415).end();
    }
    if (fault === 'slow') return undefined;
    if (fault === 'down') return response.writeHead(503).end();
    response.setHeader('Content-Type', `application/${type}`);
    return fault === 'garbage' ? Buffer.from('<html>Try later</html>') : answer(body, fault);
  });
  const { url } = server;

  // Trust stores look a CA up by name, so no two may share one.
  const id = randomBytes(4).toString('hex');
  const root = certify(`Stand-in root ${id}`, undefined, { extensions: roles.authority });
  const intermediate = certify(`Stand-in CA ${id}`, root, {
    extensions: roles.authority,
    addresses: { crl: `${url}/root.crl`, issuer: `${url}/root.cer` },
  });
  const all = { ocsp: `${url}/ocsp`, crl: `${url}/ca.crl`, issuer: `${url}/ca.cer` };

  function issue(options: IssueOptions = {}): Holder {
    const { commonName = 'Stand-in signer', publicKey: key, pointers = ['ocsp', 'crl', 'issuer'], ...rest } = options;
    const publicKey = typeof key === 'string' ? createPublicKey(key).export({ type: 'spki', format: 'der' }) : key;
    const addresses = Object.fromEntries(pointers.map((kind) => [kind, all[kind]]));
    return certify(commonName, intermediate, { publicKey, addresses, ...rest });
  }

  const responder = issue({ commonName: 'Stand-in responder', extensions: roles.responder, pointers: [] });
  const unit = issue({ commonName: 'Stand-in TSA', extensions: roles.timestamping, pointers: ['crl', 'issuer'] });
  const routes = {
    '/tsa': ['tsa', 'timestamp-reply', (query, options) => answerTimestamp(query, unit, options)],
    '/ocsp': ['ocsp', 'ocsp-response', (request, options) => answerOcsp(request, responder, revoked, options)],
    '/ca.crl': ['crl', 'pkix-crl', (_, options) => makeCrl(intermediate, revoked, options)],
    '/root.crl': ['rootCrl', 'pkix-crl', (_, options) => makeCrl(root, revoked, options)],
    '/ca.cer': ['issuer', 'pkix-cert', () => intermediate.der],
    '/root.cer': ['issuer', 'pkix-cert', () => root.der],
  };

  const pki = {
    ...server,
    tsaUrl: `${url}/tsa`,
    root,
    intermediate,
    responder,
    unit,
    issue,
    faults: {} as PkiFaults,
    /** The path of each request, in order. */
    requests: [] as string[],
    revoke({ serial }: Pick<Holder, 'serial'>, reason: Revoked['reason'] = 'keyCompromise') {
      revoked.push({ serial, reason, time: new Date() });
    },
    /** Forgets the faults, the requests and the revocations. */
    reset() {
      Object.assign(pki, { faults: {}, requests: [] });
      revoked.length = 0;
    },
  };
  return pki;
}
