import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { escapesInUtf8 } from '../../lib/basics/spellings.ts';
import type { HttpRequest } from './request.ts';

export type Members = Record<string, unknown>;

// It drops a byte order mark, which PowerShell and some editors put in front.
const utf8 = new TextDecoder('utf-8', { fatal: true });

const malformed = (message: string) => new Refusal('malformed_body', message);

function bodyText(request: HttpRequest, mostBytes?: number): string {
  const bytes = request.body(mostBytes);
  try {
    return utf8.decode(bytes).trim();
  } catch {
    throw malformed('The body is not UTF-8 text');
  }
}

function payloadMissing(): Refusal {
  return new Refusal('payload_missing', 'Payload is required');
}

export interface JsonBodyOptions {
  /** Whether an empty body counts as `{}`. */
  optional?: boolean;
  /** In place of the usual limit on a body. */
  mostBytes?: number;
}

export function readJsonBody(request: HttpRequest, { optional, mostBytes }: JsonBodyOptions = {}): Members {
  const text = bodyText(request, mostBytes);
  if (text === '' && optional) return {};
  if (text === '') throw payloadMissing();
  const value = parseJson(text, 'The body');
  if (isObject(value)) return value;
  throw malformed('The body must be a JSON object');
}

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseJson(text: string, what: string): unknown {
  checkJsonSize(text, what);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which may hold a PIN.
    throw malformed(`${what} is not valid JSON`);
  }
}

/** Before parsing, so that neither the parser nor a schema is made to walk something huge. */
function checkJsonSize(text: string, what: string): void {
  let depth = 0;
  // Each comma and each opening bracket is followed by one more value.
  let values = 1;
  for (let place = 0; place < text.length; place++) {
    const character = text[place];
    if (character === '"') place = endOfString(text, place);
    else if (character === ']' || character === '}') depth--;
    else if (character === ',' || character === '[' || character === '{') {
      if (character !== ',' && ++depth > limits.jsonDepth) {
        throw malformed(`${what} is nested deeper than ${limits.jsonDepth} levels`);
      }
      if (++values > limits.jsonValues) throw malformed(`${what} holds more than ${limits.jsonValues} values`);
    }
  }
}

/** Searches for the quote, because a string can be megabytes of a document. */
function endOfString(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote;
  }
  return text.length;
}

export function readFormBody(request: HttpRequest, mostBytes?: number): URLSearchParams {
  const text = bodyText(request, mostBytes);
  if (text === '') throw payloadMissing();
  if (text.startsWith('{')) throw malformed('The body must be application/x-www-form-urlencoded, not JSON');
  if (text.split('&', limits.formFields + 1).length > limits.formFields) {
    throw malformed(`The form has more than ${limits.formFields} fields`);
  }
  return new URLSearchParams(escapesInUtf8(text));
}

/** As RFC 6749, 3.1 has it: a parameter without a value is absent, and none may be repeated. */
export function singleValue(parameters: URLSearchParams, name: string): string | undefined {
  const values = parameters.getAll(name).filter(Boolean);
  if (values.length > 1) throw invalidParameter(name.slice(0, limits.identifierLength), 'it was sent more than once');
  return values[0];
}

export function singleValues(parameters: URLSearchParams): Members {
  if (parameters.size > limits.formFields) throw malformed(`There are more than ${limits.formFields} parameters`);
  return Object.fromEntries([...parameters.keys()].map((name) => [name, singleValue(parameters, name)]));
}
