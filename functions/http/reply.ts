import type { APIGatewayProxyResult } from 'aws-lambda';

export const JSON_TYPE = 'application/json;charset=UTF-8';

export class Reply {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string | Uint8Array;
  readonly cookies: string[] = [];

  constructor(status: number, headers: Record<string, string> = {}, body: string | Uint8Array = '') {
    this.status = status;
    this.headers = headers;
    this.body = body;
  }

  static json(status: number, value: unknown, headers: Record<string, string> = {}): Reply {
    return new Reply(status, { 'Content-Type': JSON_TYPE, ...headers }, JSON.stringify(value));
  }

  toResult(): APIGatewayProxyResult {
    const { status, headers, body, cookies } = this;
    const isBase64Encoded = typeof body !== 'string';
    return {
      statusCode: status,
      headers,
      ...(cookies.length > 0 && { multiValueHeaders: { 'Set-Cookie': cookies } }),
      body: isBase64Encoded ? Buffer.from(body).toString('base64') : body,
      isBase64Encoded,
    };
  }
}

/** Printable ASCII without quotes or backslashes: what RFC 6749 allows in a description, and safe in a header. */
export function plainAscii(text: string): string {
  return text.replace(/[^ !#-[\]-~]/g, '?').slice(0, 500);
}
