import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { listenOnLoopback } from './process/listen.ts';

export const OUTBOX_FILE = 'outbox.jsonl';

/** Where each call has its recipient and its text. */
const fieldsByAction = new Map([
  ['SendEmail', { to: 'Destination.ToAddresses.member.1', text: 'Message.Body.Text.Data' }],
  ['Publish', { to: 'PhoneNumber', text: 'Message' }],
]);

/** Stands in for SES and SNS, on loopback. It delivers nothing, and appends each message to a file. */
export async function startOutbox(directory: string) {
  function accept(form: URLSearchParams): string {
    const action = form.get('Action') ?? '';
    const fields = fieldsByAction.get(action);
    if (!fields) throw new Error('Unknown action');
    const message = { to: form.get(fields.to), text: form.get(fields.text) };
    appendFileSync(join(directory, OUTBOX_FILE), `${JSON.stringify(message)}\n`, { mode: 0o600 });
    return `<${action}Response><${action}Result><MessageId>${randomUUID()}</MessageId></${action}Result></${action}Response>`;
  }

  const server = createServer(async (request, response) => {
    response.setHeader('Content-Type', 'text/xml');
    try {
      response.end(accept(new URLSearchParams(await readText(request))));
    } catch {
      response.writeHead(400).end('<ErrorResponse><Error><Code>MessageRejected</Code></Error></ErrorResponse>');
    }
  });
  return {
    endpoint: `http://127.0.0.1:${await listenOnLoopback(server, 0)}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
