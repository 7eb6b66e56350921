import { note } from '../terminal/output.ts';
import { clearProgress, showProgress } from '../terminal/progress.ts';
import { auditStep } from './steps/audit.ts';
import { authoritySteps } from './steps/authorities.ts';
import { discoverySteps } from './steps/discovery.ts';
import { enrolmentSteps } from './steps/enrolment.ts';
import { messageSteps } from './steps/messages.ts';
import { pageSteps } from './steps/pages.ts';
import { signingSteps } from './steps/signing.ts';
import { timestampSteps } from './steps/timestamps.ts';
import { cleanUp } from './trial/clean-up.ts';
import { type Finding, NothingToTry, WrongAnswer } from './trial/finding.ts';
import type { Step, Trial } from './trial/trial.ts';

/** Messages come last, so that the user has no address while the other steps cause notices. */
const steps: Step[] = [
  ...discoverySteps,
  ...enrolmentSteps,
  ...signingSteps,
  ...authoritySteps,
  ...timestampSteps,
  ...pageSteps,
  auditStep,
  ...messageSteps,
];

const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npx passes a Ctrl-C on, so one can arrive twice. */
const SAME_SIGNAL_MILLISECONDS = 1000;

/** A signal ends the steps after the one under way, so that all it made is known. Another ends the clean-up's waiting. */
export async function runLive(trial: Trial): Promise<{ findings: Finding[]; interrupted: boolean }> {
  let interruptedAt: number | undefined;
  function interrupt() {
    if (interruptedAt === undefined) say('Stopping, and removing what was made.');
    else if (Date.now() - interruptedAt < SAME_SIGNAL_MILLISECONDS) return;
    interruptedAt = Date.now();
    trial.impatience.abort();
  }
  for (const signal of signals) process.on(signal, interrupt);
  trial.onWait = say;
  say(`Trying ${trial.probe.baseUrl} as the throw-away user ${trial.name}.`);

  const findings: Finding[] = [];
  try {
    for (const [place, step] of steps.entries()) {
      if (interruptedAt !== undefined) break;
      showProgress(step.name, place, steps.length);
      findings.push(await take(step, trial, findings));
    }
  } finally {
    clearProgress();
    trial.impatience = new AbortController();
    findings.push(...(await cleanUp(trial)));
    for (const signal of signals) process.off(signal, interrupt);
  }
  return { findings, interrupted: interruptedAt !== undefined };
}

function say(text: string): void {
  clearProgress();
  note(text);
}

async function take({ name: check, after, cause, run }: Step, trial: Trial, earlier: Finding[]): Promise<Finding> {
  if (after && earlier.find((finding) => finding.check === after)?.result !== 'ok') {
    return { check, result: 'skip', detail: `It needs the step "${after}".` };
  }
  trial.probe.lastRequestId = undefined;
  try {
    return { check, result: 'ok', detail: await run(trial) };
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof NothingToTry) return { check, result: 'skip', detail: message };
    if (trial.impatience.signal.aborted) return { check, result: 'skip', detail: `Interrupted. ${message}` };
    const isWrongAnswer = error instanceof WrongAnswer;
    return {
      check,
      result: 'fail',
      detail: isWrongAnswer ? message : `The answer cannot be read (${message}).`,
      requestId: trial.probe.lastRequestId,
      likelyCause: (isWrongAnswer && error.likelyCause) || cause,
    };
  }
}
