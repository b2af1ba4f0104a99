import { aroundEach } from 'vitest';
import { testContexts } from './this-test.js';

aroundEach((runTest, context) => testContexts.run(context, runTest));
