// Loaded before a measured command. On Linux, Node's own figure would start from the parent's memory.
import { existsSync, readFileSync, writeSync } from 'node:fs';

process.on('exit', () => {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const kilobytes = /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
  writeSync(1, `peak ${kilobytes}\n`);
});
