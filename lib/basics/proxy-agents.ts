import type { Agent, ClientRequest } from 'node:http';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import type { AgentConnectOpts } from 'agent-base';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';

/** For one call. `signal` also ends the wait for a proxy that never answers. */
export function proxyAgent(proxy: URL, { protocol }: URL, signal: AbortSignal | undefined): Agent {
  return protocol === 'https:' ? new Tunnel(proxy, { signal }) : new HttpProxyAgent(proxy, { signal });
}

class Tunnel extends HttpsProxyAgent<string> {
  override async connect(request: ClientRequest, options: AgentConnectOpts) {
    let status = 0;
    request.once('proxyConnect', ({ statusCode }) => {
      status = statusCode;
    });
    // Left to itself, Node would hold the certificate of an IP address against the name of the proxy.
    const identity = {
      checkServerIdentity: (_: string, peer: PeerCertificate) => checkServerIdentity(request.host, peer),
    };
    const socket = await super.connect(request, { ...options, ...identity });
    if (status === 200) return socket;
    // The proxy's answer must not pass for that of the service.
    throw Object.assign(new Error(`The proxy answered HTTP ${status}`), { code: `HTTP ${status}` });
  }
}
