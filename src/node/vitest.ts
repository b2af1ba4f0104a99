import { expect } from 'vitest';
import { toHaveNoLeaks, type LeakOptions } from './matchers.js';

declare module 'vitest' {
  // oxlint-disable-next-line typescript/no-explicit-any -- must repeat Vitest's own declaration
  interface Matchers<T = any> {
    /** Passes when a TokenTrail report holds no finding at or above `failOn`. Warns if nobody logged in. */
    toHaveNoLeaks(options?: LeakOptions): T;
  }
}

expect.extend({ toHaveNoLeaks });
