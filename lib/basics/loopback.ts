const loopbackHosts = ['127.0.0.1', '[::1]', 'localhost'];
const THIS_MACHINE = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost(\.localstack\.cloud)?)$/;

export function isLoopback({ hostname }: URL): boolean {
  return loopbackHosts.includes(hostname);
}

/** Wider than `isLoopback`: every address and name that leads here. */
export function isThisMachine({ hostname }: URL): boolean {
  return THIS_MACHINE.test(hostname);
}
