import { isMainThread } from 'node:worker_threads';

// The SDK is locked to releases that support this Node, so its notice about later ones does not apply.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

if (isMainThread) await (await import('./program.ts')).run(process.argv.slice(2));
else await (await import('./sandbox/emulator-thread.ts')).runEmulatorThread();
