import { subscribe } from 'node:diagnostics_channel';
import { existsSync, readFileSync } from 'node:fs';

function processorMilliseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

let openCalls = 0;
let duringCalls = 0;

subscribe('http.client.request.start', ({ request }) => {
  if (openCalls++ === 0) duringCalls -= processorMilliseconds();
  request.once('close', () => {
    if (--openCalls === 0) duringCalls += processorMilliseconds();
  });
});

/** The processor time of this process, in all and while it waited for no other service, and its peak memory. */
export function usage() {
  // On Linux, Node's own figure would start from the parent's memory.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
  const all = processorMilliseconds();
  return { all, own: all - duringCalls, peakMegabytes: kilobytes / 1024 };
}
