const loopbackHosts = ['127.0.0.1', '[::1]', 'localhost'];

export function isLoopback({ hostname }: URL): boolean {
  return loopbackHosts.includes(hostname);
}
