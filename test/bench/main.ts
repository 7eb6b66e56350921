import '../support/offline-environment.ts';
import { availableParallelism, cpus } from 'node:os';
import { loadTime, memory } from './cold-start.ts';
import { cost } from './cost.ts';
import { documentBudget } from './document-budget.ts';
import { type Figure, isMet, tableRow } from './figures.ts';
import { userImport } from './import.ts';
import { keysOnDemand } from './keys-on-demand.ts';
import { measureRefusals } from './limits.ts';
import { pdfs } from './pdfs.ts';
import { Rig } from './rig.ts';
import { roundTrips, throttledBatch } from './round-trips.ts';
import { scale } from './scale.ts';
import { signDoc } from './sign-doc.ts';
import { throughput } from './throughput.ts';
import { verifying } from './verifying.ts';

async function refusals(): Promise<Figure[]> {
  const times = (await measureRefusals()).sort((a, b) => b.milliseconds - a.milliseconds);
  const [{ what, milliseconds }] = times;
  const detail = `the slowest of ${times.length} inputs: ${what}`;
  return [
    { measure: 'Refusing bad input, with a heap of 256 MB', value: milliseconds, unit: 'ms', atMost: 100, detail },
  ];
}

const parts = {
  roundTrips,
  signDoc,
  documentBudget,
  throttledBatch,
  loadTime,
  memory,
  throughput,
  scale,
  userImport,
  cost,
  keysOnDemand,
  refusals,
  pdfs,
  verifying,
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in parts));
if (unknown) {
  console.error(`There is no part called ${unknown}. The parts are: ${Object.keys(parts).join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
console.log('| Measure | Result | Target | Measured |\n|---|---|---|---|');
const figures: Figure[] = [];
for (const [name, measure] of Object.entries(parts)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const rig = new Rig();
  const measured = await measure(rig).finally(() => rig.close());
  for (const figure of measured) console.log(tableRow(figure));
  figures.push(...measured);
}
const missed = figures.filter((figure) => !isMet(figure)).length;
console.log(`\nTargets missed: ${missed}. The run took ${Math.round(process.uptime())} s.`);
if (missed > 0) process.exitCode = 1;
