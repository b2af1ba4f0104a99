import { setTimeout as pause } from 'node:timers/promises';

/** Resolves to the first truthy result of `check`. `what` completes the sentence "Timed out waiting for …". */
export async function until(what, check, timeout = 60_000) {
  const deadline = Date.now() + timeout;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${what}.`);
    await pause(100);
  }
}
