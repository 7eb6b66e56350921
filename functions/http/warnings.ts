import { Reply } from './reply.ts';

/** Carries the warnings of an answer that has no JSON body, as a JSON array. */
export const WARNINGS_HEADER = 'X-Warnings';

/** API Gateway takes about 10 kB of headers. */
const LONGEST_HEADER = 4000;

const asEscape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

function headerOf(warnings: string[]): string {
  const header = JSON.stringify(warnings).replace(/[^ -~]/g, asEscape);
  return header.length > LONGEST_HEADER ? headerOf(warnings.slice(0, -1)) : header;
}

/** Adds the request's warnings to those that the answer holds already. They never change the status. */
export function replyWithWarnings(status: number, answer: unknown, raised: Set<string>): Reply {
  if (answer === undefined || answer instanceof Reply) {
    const reply = answer ?? new Reply(status);
    if (raised.size > 0) reply.headers[WARNINGS_HEADER] = headerOf([...raised]);
    return reply;
  }
  if (raised.size === 0) return Reply.json(status, answer);
  const { warnings = [] } = answer as { warnings?: string[] };
  return Reply.json(status, { ...answer, warnings: [...new Set([...raised, ...warnings])] });
}
