const waiting: (() => void)[] = [];
let free = 2;

/**
 * Many cases may wait on a time-out at once, but only a few may compute: this process is also both back ends, and if
 * they fell behind, calls would time out that no test had struck.
 */
export async function takeTurn({ first = false } = {}) {
  if (free > 0) free--;
  else await new Promise<void>((resolve) => waiting[first ? 'unshift' : 'push'](resolve));
  let isHeld = true;
  return {
    release() {
      if (!isHeld) return;
      isHeld = false;
      const next = waiting.shift();
      if (next) next();
      else free++;
    },
  };
}
