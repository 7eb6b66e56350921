import { expect, it } from 'vitest';
import { everyProp, useSynthesis } from '../infra/synthesis.ts';
import { pythonEnvironment } from '../tools/python.ts';
import { run } from '../tools/run.ts';

const { synthesize } = useSynthesis();

/** The CDK writes a DependsOn beside a reference that implies it. */
const REDUNDANT_DEPENDENCY = 'W3005';
const FINDINGS_EXIT_CODES = [0, 2, 4, 6, 8, 10, 12, 14];

it.each([
  ['the defaults', {}],
  ['every prop', everyProp],
])('cfn-lint finds nothing in the template with %s', async (_, props) => {
  const { bin } = await pythonEnvironment('cfn-lint', ['cfn-lint==1.64.0']);
  const args = ['--format=json', `--ignore-checks=${REDUNDANT_DEPENDENCY}`, `--template=${synthesize(props).file}`];
  const findings = JSON.parse(await run(bin('cfn-lint'), args, { exitCodes: FINDINGS_EXIT_CODES }));
  expect(findings.map(({ Rule, Message, Location }) => `${Rule.Id} ${Location.Path}: ${Message}`)).toEqual([]);
});
