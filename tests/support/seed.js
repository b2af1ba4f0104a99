// Now and then a random token reads as words, so tests without a browser draw the same ones on every run.
import { beforeEach } from 'vitest';
import { seedTokens } from './tokens.js';

const { SEED = '' } = process.env;

seedTokens(SEED);
beforeEach(({ task }) => seedTokens(`${SEED} ${task.name}`));
