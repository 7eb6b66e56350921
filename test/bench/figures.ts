/** One line of the table. */
export interface Figure {
  measure: string;
  /** What was measured, and the baseline, in words. */
  detail: string;
  value: number;
  /** How the value is written. A ratio by default. */
  unit?: '$' | 'ms';
  atMost?: number;
  atLeast?: number;
}

export function isMet({ value, atMost = Infinity, atLeast = -Infinity }: Figure) {
  return value <= atMost && value >= atLeast;
}

export function tableRow(figure: Figure) {
  const { measure, detail, value, unit, atMost, atLeast } = figure;
  const write = (amount: number, digits?: number) => {
    const text = digits === undefined ? String(amount) : amount.toFixed(digits);
    return unit === '$' ? `$${text}` : `${text} ${unit ?? '×'}`;
  };
  const target = atMost !== undefined ? `≤ ${write(atMost)}` : atLeast !== undefined ? `≥ ${write(atLeast)}` : '';
  const result = `${write(value, unit === 'ms' ? 0 : 2)}${isMet(figure) ? '' : ' **missed**'}`;
  return `| ${measure} | ${result} | ${target} | ${detail} |`;
}

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export async function timed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each contender's median. They take turns, so that a busy moment of the machine hits all alike. */
export async function medians(rounds: number, contenders: (() => Promise<number>)[], warmUpRounds = 2) {
  const samples = contenders.map((): number[] => []);
  for (let round = -warmUpRounds; round < rounds; round++) {
    for (const [place, measure] of contenders.entries()) {
      const sample = await measure();
      if (round >= 0) samples[place].push(sample);
    }
  }
  return samples.map(median);
}

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
