import type { APIGatewayProxyEvent } from 'aws-lambda';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';

/** An API Gateway REST event, read the same way whichever of its forms it came in. */
export class HttpRequest {
  readonly #event: APIGatewayProxyEvent;
  readonly #headers: Map<string, string | undefined>;

  constructor(event: APIGatewayProxyEvent) {
    this.#event = event;
    this.#headers = new Map(Object.entries(event.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]));
  }

  /** Never from a header, which the caller could write. */
  get sourceAddress(): string | undefined {
    return this.#event.requestContext.identity?.sourceIp;
  }

  /** Whether a browser will put the answer into its history. A script has none. */
  get isNavigation(): boolean {
    return this.header('sec-fetch-mode') === 'navigate';
  }

  header(name: string): string | undefined {
    return this.#headers.get(name);
  }

  cookie(name: string): string | undefined {
    const lines = Object.entries(this.#event.multiValueHeaders ?? {}).flatMap(([header, values]) =>
      header.toLowerCase() === 'cookie' ? (values ?? []) : [],
    );
    const pairs = [...lines, this.header('cookie') ?? ''].flatMap((line) => line.split(';')).map((pair) => pair.trim());
    return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
  }

  /** API Gateway has decoded the query already, and it must not be decoded twice. */
  query(): URLSearchParams {
    const { multiValueQueryStringParameters: repeated, queryStringParameters: single } = this.#event;
    const pairs = Object.entries(repeated ?? single ?? {}).flatMap(([name, values]) =>
      [values ?? []].flat().map((value): [string, string] => [name, value]),
    );
    return new URLSearchParams(pairs);
  }

  /** Unlike the query, the path arrives still percent-encoded. */
  pathParameter(name: string): string {
    try {
      return decodeURIComponent(this.#event.pathParameters?.[name] ?? '');
    } catch {
      throw invalidParameter(name, 'the path is not percent-encoded UTF-8');
    }
  }

  body(mostBytes: number = limits.bodyBytes): Buffer {
    const { body, isBase64Encoded } = this.#event;
    const encoding = isBase64Encoded ? 'base64' : 'utf8';
    if (Buffer.byteLength(body ?? '', encoding) <= mostBytes) return Buffer.from(body ?? '', encoding);
    throw new Refusal('too_large', `The body is larger than ${mostBytes} bytes`);
  }
}
