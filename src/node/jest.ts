import { toHaveNoLeaks, type LeakOptions } from './matchers.js';

declare global {
  namespace jest {
    interface Matchers<R> {
      /** Passes when a TokenTrail report holds no finding at or above `failOn`. Warns if nobody logged in. */
      toHaveNoLeaks(options?: LeakOptions): R;
    }
  }
}

const { expect } = globalThis as { expect?: { extend(matchers: object): void } };
if (!expect) {
  throw new Error(
    "tokentrail/jest needs Jest's global expect: list it in setupFilesAfterEnv, or call expect.extend({ toHaveNoLeaks }) yourself.",
  );
}
expect.extend({ toHaveNoLeaks });
