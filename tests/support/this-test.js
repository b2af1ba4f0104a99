// Vitest's own onTestFinished and expect.poll cannot tell apart tests that run side by side.
import { AsyncLocalStorage } from 'node:async_hooks';

export const testContexts = new AsyncLocalStorage();

/** The context of the test that the caller belongs to. */
export const thisTest = () => testContexts.getStore();

export const afterTest = (cleanUp) => thisTest().onTestFinished(cleanUp);
