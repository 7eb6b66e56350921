import { setMaxListeners } from 'node:events';
import { describeFault } from '../../basics/errors.ts';
import { Metrics } from './metrics.ts';
import type { Service } from './service.ts';

// Together they stay under API Gateway's 29 s, so that the caller gets our 503 and not the gateway's 504.
const WORK_MILLISECONDS = 19_000;
const CLEANUP_MILLISECONDS = 7_000;

/** What lives as long as one request. */
export interface Context extends Service {
  requestId: string;
  /** The caller's IP address, as API Gateway saw it. */
  sourceAddress?: string;
  metrics: Metrics;
  /** Sentences for an admin about what was accepted but is probably not wanted. Only admin answers carry them. */
  warnings: Set<string>;
  /** Aborts every AWS call when the request's time is up, or it has been answered. */
  signal: AbortSignal;
  startedAt: number;
}

export async function withContext<Result>(
  service: Service,
  requestId: string,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  for (const pool of service.pools) pool.dropStale();
  const { signal, end } = deadline(WORK_MILLISECONDS);
  try {
    const startedAt = performance.now();
    return await work({ ...service, requestId, metrics: new Metrics(), warnings: new Set(), signal, startedAt });
  } finally {
    end();
  }
}

/**
 * Runs a step that tidies up after a failure. It has its own deadline, because the failure may be a time-out.
 * It never throws, so that the caller sees the first error.
 */
export async function cleanUp(context: Context, what: string, step: (context: Context) => Promise<unknown>) {
  const left = context.startedAt + WORK_MILLISECONDS + CLEANUP_MILLISECONDS - performance.now();
  const { signal, end } = deadline(Math.min(CLEANUP_MILLISECONDS, left));
  try {
    await step({ ...context, signal });
  } catch (error) {
    context.metrics.add('CleanupFailures');
    context.log({
      level: 'error',
      message: `Could not ${what}`,
      requestId: context.requestId,
      ...describeFault(error),
    });
  } finally {
    end();
  }
}

function deadline(milliseconds: number) {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const timer = setTimeout(() => controller.abort(), Math.max(0, milliseconds));
  function end() {
    clearTimeout(timer);
    // When one of two parallel steps fails, the other must not run on, or wake with the instance's next request.
    controller.abort('ended');
  }
  return { signal: controller.signal, end };
}
