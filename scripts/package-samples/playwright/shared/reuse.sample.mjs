import { test } from 'tokentrail/playwright';
import { logIn } from './log-in.mjs';

test('clean', ({ page }) => logIn(page, '/'));
test('leaks', ({ page }) => logIn(page, '/?keep=auth'));
