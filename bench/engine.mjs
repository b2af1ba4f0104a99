// The engine alone: matching against few and many tokens, and memory over a long audit.
import { randomUUID } from 'node:crypto';
import { load, median } from './support.mjs';

const { APP, createAudit } = await load('../tests/support/engine.js');
const { jwt, opaque } = await load('../tests/support/tokens.js');

function time(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function rotate(audit, times) {
  for (let count = 0; count < times; count++) {
    const reply = { access_token: jwt(), refresh_token: opaque() };
    audit.exchange('/token', {
      body: `grant_type=refresh_token&refresh_token=${audit.newest ?? opaque()}`,
      reply,
    });
    audit.store('session', JSON.stringify(reply));
    audit.newest = reply.refresh_token;
  }
}

const audits = [1, 1000].map((rotations) => ({ rotations, audit: createAudit(), times: [] }));
for (const { audit, rotations } of audits) rotate(audit, rotations);
for (let round = 0; round < 15; round++) {
  const messages = Array.from({ length: 10_000 }, () => ({
    type: 'broadcast',
    location: 'c',
    value: { id: randomUUID(), key: opaque(9) },
  }));
  for (const { audit, times } of audits)
    times.push(time(() => messages.forEach((each) => audit.observe(each))));
}
console.table(
  audits.map(({ rotations, times }) => ({
    work: `10,000 messages after ${rotations} rotations`,
    ms: Math.round(median(times)),
  })),
);

const audit = createAudit();
const memory = [];
const batch = [];
for (let stage = 1; stage <= 4; stage++) {
  rotate(audit, 1000);
  for (let count = 1; count <= 100_000; count++) {
    const write = {
      type: 'set',
      surface: 'localStorage',
      key: `item-${randomUUID()}`,
      value: randomUUID(),
      time: Date.now(),
    };
    batch.push({ type: 'observation', observation: write, source: { origin: APP, url: APP, tabId: 1 } });
    if (count % 1000 === 0) audit.engine.take(batch.splice(0));
  }
  globalThis.gc();
  memory.push({
    rotations: stage * 1000,
    writes: stage * 100_000,
    'heap MB': Math.round(process.memoryUsage().heapUsed / 1e6),
  });
}
console.table(memory);
