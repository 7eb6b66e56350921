import { type ClientRequest, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { isIPv6 } from 'node:net';
import { Agent, type AgentConnectOpts } from 'agent-base';
import { proxyFor } from '../../lib/basics/proxy.ts';
import { proxyAgent } from '../../lib/basics/proxy-agents.ts';

export const AWS_CALL_MILLISECONDS = 60_000;

/** The SDK knows no proxy, and finds its addresses itself. So this chooses for each connection. */
export class AwsAgent extends Agent {
  connect({ host }: ClientRequest, { secureEndpoint, port }: AgentConnectOpts): HttpAgent {
    const url = new URL(`${secureEndpoint ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${port}`);
    const proxy = proxyFor(url);
    if (proxy) return proxyAgent(proxy, url, AbortSignal.timeout(AWS_CALL_MILLISECONDS));
    return secureEndpoint ? new HttpsAgent() : new HttpAgent();
  }
}
