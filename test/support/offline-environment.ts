import { offlineEnvironment } from '../../infra/local/process/offline-environment.ts';

delete process.env.AWS_PROFILE;
delete process.env.AWS_SESSION_TOKEN;
Object.assign(process.env, offlineEnvironment);
