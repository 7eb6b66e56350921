import { isRefusal } from '../../lib/basics/errors.ts';
import type { Policy } from '../../lib/formats/documents/model/properties.ts';
import { readJson } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';

const POLICY_FORM = '{"id": "OID or URI", "hash": "sha256", "digest": "base64 or hex", "url": "optional"}';

export async function readPolicyFile(path: string): Promise<Policy> {
  const json = JSON.stringify(await readJson(path));
  const { readPolicy } = await import('../../lib/formats/documents/properties/read.ts');
  try {
    return readPolicy(json);
  } catch (error) {
    throw isRefusal(error) ? misuse(`${path}: ${error.message}.\nA policy is written as ${POLICY_FORM}.`) : error;
  }
}
