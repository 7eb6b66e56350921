import { Refusal, unavailable } from '../../basics/errors.ts';
import type { Context } from './context.ts';
import { keepBriefly } from './keep-briefly.ts';

const FETCH_MILLISECONDS = 4000;

interface Login {
  username: string;
  password: string;
}

const kept = keepBriefly<Login>();

/** The time-stamp service's Basic login, from Secrets Manager. */
export function timestampLogin({ settings }: Context, secretArn: string): Promise<Login> {
  return kept(settings, async () => readLogin(await fetchSecret(secretArn)));
}

async function fetchSecret(SecretId: string): Promise<string | undefined> {
  // Loaded here, so that a deployment without such a secret never waits for this client.
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const client = new SecretsManagerClient();
  try {
    const abortSignal = AbortSignal.timeout(FETCH_MILLISECONDS);
    return (await client.send(new GetSecretValueCommand({ SecretId }), { abortSignal })).SecretString;
  } catch (error) {
    throw unavailable("The secret with the time-stamp service's login", error);
  } finally {
    client.destroy();
  }
}

function readLogin(json = ''): Login {
  try {
    const { username, password } = JSON.parse(json);
    if (typeof username === 'string' && typeof password === 'string') return { username, password };
  } catch {
    // The parser's own message would quote the secret.
  }
  throw new Refusal(
    'unavailable',
    'The secret timestampAuthority.loginSecretArn must be JSON with username and password.',
  );
}
