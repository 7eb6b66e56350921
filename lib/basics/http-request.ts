import { request as httpRequest, type IncomingMessage, type RequestOptions } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { proxyFor } from './proxy.ts';

const WITHOUT_BODY = [204, 205, 304];

/** On a connection of its own, since a kept one can die unnoticed while Lambda has the instance frozen. */
export async function requestOnce(url: URL, options: RequestOptions, body?: Uint8Array): Promise<IncomingMessage> {
  const proxy = proxyFor(url);
  const agent = proxy ? (await import('./proxy-agents.ts')).proxyAgent(proxy, url, options.signal) : false;
  const start = url.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) =>
    start(url, { ...options, agent }, resolve)
      .on('error', reject)
      .end(body),
  );
}

/** As `fetch`, whose own version knows no proxy in Node 20 and takes no agent. It follows no redirect. */
export async function fetchOrProxy(address: string, init: RequestInit): Promise<Response> {
  const url = new URL(address);
  if (!proxyFor(url)) return fetch(address, { ...init, redirect: 'manual' });
  const request = new Request(url, init);
  const body = request.body ? Buffer.from(await request.arrayBuffer()) : undefined;
  const { signal = null } = init;
  const sent = { 'user-agent': 'kms-csc', accept: '*/*', ...Object.fromEntries(request.headers) };
  const answer = await requestOnce(
    url,
    { method: request.method, headers: sent, signal: signal ?? undefined },
    body,
  ).catch((error) => Promise.reject(signal?.aborted ? signal.reason : error));
  const { statusCode: status = 0, headersDistinct } = answer;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value) => [name, value]),
  );
  const isEmpty = WITHOUT_BODY.includes(status);
  if (isEmpty) answer.resume();
  const response = new Response(isEmpty ? null : Readable.toWeb(answer), { status, headers });
  return Object.defineProperty(response, 'url', { value: address });
}
