import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyChanges, TokenChanges } from '../../src/core/token-changes.ts';

const stateOf = (revision, tokens) => ({
  revision,
  report: { tokens: Object.entries(tokens).map(([id, steps]) => ({ id, steps })) },
});

test('only new and changed tokens are sent', () => {
  const changes = new TokenChanges();
  changes.note(stateOf(1, { kept: 1, grown: 1, gone: 1 }));
  const newest = stateOf(2, { kept: 1, grown: 2, added: 1 });
  changes.note(newest);
  expect(changes.since(1, newest)).toEqual({
    state: stateOf(2, { grown: 2, added: 1 }),
    tokenIds: ['kept', 'grown', 'added'],
  });
  expect(changes.since(-1, newest).state).toEqual(newest);
});

test('a watcher ends up with the newest state, whichever earlier one it holds', () => {
  const tokens = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.nat(1));
  fc.assert(
    fc.property(fc.array(tokens, { minLength: 1 }), (history) => {
      const changes = new TokenChanges();
      const states = history.map((each, revision) => stateOf(revision, each));
      for (const state of states) changes.note(state);
      const newest = states.at(-1);
      for (const held of states)
        expect(applyChanges(held, changes.since(held.revision, newest))).toEqual(newest);
    }),
    { seed: 20261221 },
  );
});
