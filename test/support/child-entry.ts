import { createServer } from 'node:http';
import { gateway } from '../../infra/local/gateway/gateway.ts';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { createService } from '../../lib/aws/runtime/service.ts';

const { settings, clients } = JSON.parse(process.argv[2] ?? '');
const service = createService(settings, { ...clients, log() {} });
process.on('disconnect', () => process.exit());
listenOnLoopback(createServer(gateway(service)), 0).then((port) => process.send?.(port));
