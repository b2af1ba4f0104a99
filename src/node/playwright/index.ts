export * from '@playwright/test';
export { test, test as default, type TokenTrailFixtures } from './fixtures.js';
export type { TokenTrailOptions, TokenTrailTestOptions } from './options.js';
