import { describe, expect, test } from 'vitest';
import { parseRecording } from '../../src/node/recording/parse.ts';

const typing = (value) => ({ type: 'change', selectors: ['#p'], value });
const parse = (steps, env = {}) => parseRecording({ steps }, env);

test('values and URLs take variables from the environment, once', () => {
  const { steps, secrets } = parse(
    [{ type: ' Navigate ', url: '${APP}/in' }, typing('${PASSWORD}'), typing('$${PASSWORD} $5')],
    { APP: 'http://localhost:1', PASSWORD: 'a$&${APP}\n' },
  );
  expect(steps.map((step) => step.url ?? step.value)).toEqual([
    'http://localhost:1/in',
    'a$&${APP}',
    '${PASSWORD} $5',
  ]);
  expect(secrets).toEqual(expect.arrayContaining(['a$&${APP}', '${PASSWORD} $5']));
});

describe('a bad step is named by its number, without what it types', () => {
  test.each([
    [typing('${ABSENT}'), 'it uses ${ABSENT}, and that environment variable is not set'],
    [typing('${EMPTY}'), 'it uses ${EMPTY}, and that environment variable is empty'],
    [{ type: 'change', value: 'hunter2' }, 'Step does not have required selectors'],
    [{ type: 'chnage', value: 'hunter2' }, 'its type is not one that Chrome records. Did you mean "change"?'],
    [{ type: 'customStep', name: 'x' }, 'a custom step cannot be replayed'],
    [{ type: 'navigate', url: 'file:///etc/hosts' }, 'its "url" is not an http or https URL'],
    [null, 'it has no "type"'],
  ])('%j', (step, problem) => {
    expect(() => parse([typing('hunter2'), step], { EMPTY: '' })).toThrow(
      expect.objectContaining({ message: `step 2: ${problem}` }),
    );
  });
});
