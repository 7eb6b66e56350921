import { expect, onTestFinished, test, vi } from 'vitest';
import { newOpenProvider } from '../../support/first-sign-in.ts';
import { returned } from '../../support/form-browser.ts';
import { withInstance } from '../injection/instance.ts';
import { faults, isWrite } from '../injection/proxy.ts';
import { openStore } from '../injection/store.ts';

const tenant = await openStore();

/** Only enrolment's part goes through the proxy. */
async function firstSignIn(prepare: (proxy) => void) {
  const open = await newOpenProvider(tenant);
  const { browser, callback } = await open.leave();
  const path = (await browser.open(callback)).headers.get('location').slice(tenant.baseUrl.length);
  const cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
  return withInstance(tenant.sandbox, async ({ proxy, call }) => {
    prepare(proxy);
    const { status } = await call(path, { headers: { cookie } });
    return { ...open, status, writes: new Set<string>(proxy.calls.map(({ label }) => label).filter(isWrite)) };
  });
}

test.for(['500', 'lost reply'])(
  'after a fault at each write, the next sign-in has one credential: %s',
  async (fault) => {
    onTestFinished(() => void vi.useRealTimers());
    const { writes } = await firstSignIn(() => {});
    expect(writes.size).toBeGreaterThan(4);
    const attempts = await Promise.all(
      [...writes].map(async (label) => ({
        label,
        ...(await firstSignIn((proxy) => proxy.inject(label, faults[fault]))),
      })),
    );
    // A place that could not be released is free again after two minutes.
    vi.setSystemTime(Date.now() + 121_000);
    for (const { label, status, signIn, credentials } of attempts) {
      expect([303, 503], label).toContain(status);
      expect(returned(await signIn()), label).toHaveProperty('code');
      expect(await credentials(), label).toHaveLength(1);
    }
  },
);
