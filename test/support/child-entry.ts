import { createServer } from 'node:http';
import { gateway } from '../../infra/local/gateway/gateway.ts';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { createService } from '../../lib/aws/runtime/service.ts';
import { usage } from './child-usage.ts';

const { settings, clients } = JSON.parse(process.argv[2] ?? '');
const service = createService(settings, { ...clients, log() {} });
process.on('disconnect', () => process.exit());
process.on('message', () => process.send?.(usage()));
listenOnLoopback(createServer(gateway(service)), 0).then((port) => process.send?.(port));
