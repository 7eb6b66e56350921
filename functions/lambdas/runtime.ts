import { existsSync, readFileSync } from 'node:fs';
import { createService, type Service } from '../../lib/aws/runtime/service.ts';
import { SETTINGS_VARIABLE, type Settings, TIMESTAMP_CERTIFICATES_FILE } from '../../lib/aws/runtime/settings.ts';
import { createHttpHandler, type FunctionParts, type HttpHandler } from '../http/handler.ts';

// Nothing here runs on import, so the sandbox and the OpenAPI document can load a function without its environment.

let service: Service | undefined;

export function deployedService(): Service {
  const json = process.env[SETTINGS_VARIABLE];
  if (!json) throw new Error(`${SETTINGS_VARIABLE} is not set`);
  service ??= createService(withStagedFiles(JSON.parse(json)));
  return service;
}

function withStagedFiles(settings: Settings): Settings {
  if (!settings.timestampAuthority || !existsSync(TIMESTAMP_CERTIFICATES_FILE)) return settings;
  const certificates = JSON.parse(readFileSync(TIMESTAMP_CERTIFICATES_FILE, 'utf8'));
  return { ...settings, timestampAuthority: { ...settings.timestampAuthority, certificates } };
}

export function deployedHandler(parts: FunctionParts): HttpHandler {
  let handler: HttpHandler | undefined;
  return (event, context) => {
    handler ??= createHttpHandler(deployedService(), parts);
    return handler(event, context);
  };
}
