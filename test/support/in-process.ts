import { afterEach, onTestFinished, vi } from 'vitest';
import type { Service } from '../../lib/aws/runtime/service.ts';

/** Returns a function that stops the clock and moves it on. Each test starts at the real time. */
export function useClock() {
  afterEach(() => vi.useRealTimers());
  return (seconds = 0) => {
    const now = Date.now() + seconds * 1000;
    vi.useFakeTimers({ toFake: ['Date'] });
    vi.setSystemTime(now);
  };
}

/** For a test of much work, which on a busy machine would outlast the deadline of a request. */
export function stretchDeadlines() {
  const original = setTimeout;
  const spy = vi
    .spyOn(globalThis, 'setTimeout')
    .mockImplementation((callback, delay, ...rest) => original(callback, delay >= 3000 ? delay * 10 : delay, ...rest));
  onTestFinished(() => spy.mockRestore());
}

/** The SDK calls that `work` causes. A call's stage is one more than that of the calls which ended before it began. */
export async function watchCalls<Result>({ kms, dynamodb }: Service, work: () => Promise<Result>) {
  const calls = [];
  let finishedStage = 0;
  const spies = [kms, dynamodb].map((client) => {
    const send = client.send.bind(client);
    return vi.spyOn(client, 'send').mockImplementation((command, options) => {
      const stage = finishedStage + 1;
      calls.push({ name: command.constructor.name.replace('Command', ''), input: command.input, stage });
      return send(command, options).finally(() => {
        finishedStage = Math.max(finishedStage, stage);
      });
    });
  });
  try {
    return { result: await work(), calls };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
