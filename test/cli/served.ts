import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';

/** Starts a command that runs a sandbox, in a process group of its own, as a terminal would. */
export function startServing(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv = process.env) {
  const { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: _, ...withNotices } = env;
  const child = spawn(command, args, { cwd, env: withNotices, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const printed = { stdout: '', stderr: '' };
  let isRunning = true;
  const ended = new Promise<typeof printed & { code: number | null }>((resolve) =>
    child.on('close', (code) => {
      isRunning = false;
      resolve({ ...printed, code });
    }),
  );
  child.stderr.on('data', (chunk) => {
    printed.stderr += chunk;
  });
  const url = new Promise<string>((resolve) =>
    child.stdout.on('data', (chunk) => {
      printed.stdout += chunk;
      const ready = /ready at (\S+)\n/.exec(printed.stdout)?.[1];
      if (ready) resolve(ready);
    }),
  );
  const signalGroup = (signal: NodeJS.Signals) => {
    if (isRunning && child.pid) process.kill(-child.pid, signal);
    return ended;
  };
  onTestFinished(async () => void (await signalGroup('SIGKILL')));
  return {
    ended,
    ready: () => Promise.race([url, ended.then(({ stderr }) => Promise.reject(new Error(`It ended: ${stderr}`)))]),
    ctrlC: () => signalGroup('SIGINT'),
    /** Signals the first process alone, as a supervisor does. */
    terminate() {
      child.kill('SIGTERM');
      return ended;
    },
  };
}
