import { createService, type Service } from '../../lib/aws/runtime/service.ts';
import { SETTINGS_VARIABLE, type Settings } from '../../lib/aws/runtime/settings.ts';
import { createHttpHandler, type FunctionParts, type HttpHandler } from '../http/handler.ts';

// Nothing here runs on import, so the sandbox and the OpenAPI document can load a function without its environment.

let service: Service | undefined;

export function deployedService(): Service {
  const json = process.env[SETTINGS_VARIABLE];
  if (!json) throw new Error(`${SETTINGS_VARIABLE} is not set`);
  service ??= createService(JSON.parse(json) as Settings);
  return service;
}

export function deployedHandler(parts: FunctionParts): HttpHandler {
  let handler: HttpHandler | undefined;
  return (event, context) => {
    handler ??= createHttpHandler(deployedService(), parts);
    return handler(event, context);
  };
}
