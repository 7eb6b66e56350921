import { BlockList, isIP } from 'node:net';
import { Refusal } from './errors.ts';
import { isThisMachine } from './loopback.ts';

// The variables are read as curl reads them. proxy-from-env differs in ways that users would meet: `example.com` does
// not exempt its subdomains, no range of addresses is read, and a proxy without a scheme is taken to speak TLS.

const variable = (name: string) => (process.env[name.toLowerCase()] || process.env[name] || '').trim();

/** The proxy that the environment names for this address. */
export function proxyFor(url: URL): URL | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const value = variable(name);
  // Plain http carries secrets only to this machine, and they must not leave it.
  if (!value || (url.protocol === 'http:' && isThisMachine(url))) return undefined;
  if (
    variable('NO_PROXY')
      .toLowerCase()
      .split(/[\s,]+/)
      .some((entry) => exempts(entry, url))
  )
    return undefined;
  const address = value.includes('://') ? value : `http://${value}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value may hold a password.
  throw new Refusal('invalid_parameter', `${name} must be the http:// or https:// address of a proxy.`);
}

/** For a message about a call that failed. */
export function throughProxy(url: URL): string {
  const proxy = proxyFor(url);
  return proxy ? ` through the proxy ${proxy.host}` : '';
}

/** An entry is `*`, or a domain with its subdomains, an IP address or a range of them, each with a port or without. */
function exempts(entry: string, url: URL): boolean {
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (!name || (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80')))) return false;
  if (name === '*') return true;
  const host = url.hostname.replace(/^\[|[\].]$/g, '');
  return isIP(host) ? isInRange(host, name) : `.${host}`.endsWith(`.${name.replace(/^\*?\.|\.$/g, '')}`);
}

function isInRange(address: string, range: string): boolean {
  const [family, allBits] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [, first = '', bits = allBits] = /^\[?([^/\]]+)\]?(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(first) !== isIP(address) || Number(bits) > allBits) return false;
  const list = new BlockList();
  list.addSubnet(first, Number(bits), family);
  return list.check(address, family);
}
