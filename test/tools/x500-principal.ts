import { fileURLToPath } from 'node:url';
import { QUICK_JVM, requireJava } from './java.ts';
import { run } from './run.ts';

const program = fileURLToPath(new URL('ParseNames.java', import.meta.url));

/** What Java clients make of each distinguished name: its RFC 2253 form, or the JDK's complaint. */
export async function parseWithX500Principal(dns: string[]): Promise<({ name: string } | { error: string })[]> {
  const encoded = dns.map((dn) => Buffer.from(dn).toString('base64'));
  const output = await run(await requireJava(), [...QUICK_JVM, program, ...encoded]);
  return [...output.matchAll(/^(name|error) (\S*)$/gm)].map(([, kind, base64 = '']) => {
    const text = Buffer.from(base64, 'base64').toString();
    return kind === 'name' ? { name: text } : { error: text };
  });
}
