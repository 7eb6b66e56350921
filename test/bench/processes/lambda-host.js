// Runs a bundle as Lambda would. Plain JavaScript, so that no TypeScript loader is in the measured process.
const start = performance.now();
const { handler } = await import(process.argv[2]);
const loadMilliseconds = performance.now() - start;

process.on('message', async (events) => {
  const results = await Promise.all(events.map((event) => handler(event, {})));
  process.send({ statuses: results.map(({ statusCode }) => statusCode), ...memory(events.length === 0) });
});
process.send({ loadMilliseconds });

function memory(collectFirst) {
  if (collectFirst) globalThis.gc();
  return { peakKilobytes: process.resourceUsage().maxRSS, heapBytes: process.memoryUsage().heapUsed };
}
