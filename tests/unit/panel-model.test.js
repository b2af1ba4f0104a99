import { describe, expect, it } from 'vitest';
import { acceptedForBaseline, applyAcceptances } from '../../panel/model/acceptance.js';
import { indexReport } from '../../panel/model/report-index.js';
import { filterFixes, filterTrails, findingText, matcher } from '../../panel/model/search.js';
import { listFromText, listToText, replayWaitFromText } from '../../panel/model/setting-fields.js';
import { frameRuns, shortPosition } from '../../panel/model/stack.js';
import { duration, timeLeft } from '../../panel/model/time.js';
import { withoutTokenName, withTokenName } from '../../panel/model/token-names.js';
import { inRotationOrder, trailsOf } from '../../panel/model/trail-rows.js';
import { frame, sampleReport, token } from '../fixtures/panel-report.js';

const report = sampleReport();
const ids = (list) => list.map(({ id }) => id);

describe('filters', () => {
  it.each([
    ['', ['posted', 'stored', 'read', 'session', 'cacheable']],
    ['HIGH auth.ts', ['stored']],
    ['high -worker', ['stored']],
    ['likely -', ['session']],
    ['verified', ['stored']],
    ['(*', []],
  ])('"%s" picks %j', (query, expected) => {
    expect(ids(report.findings.filter(matcher(query, findingText)))).toEqual(expected);
  });

  it('show the place of a fix that matches', () => {
    const [first] = report.findings.filter(({ frame }) => frame);
    const { fixes } = indexReport(
      sampleReport({ findings: [first, { ...first, id: 'b', location: 'backup' }] }),
    );
    expect(filterFixes(fixes, 'backup').map(({ place }) => place.id)).toEqual(['b']);
    expect(filterFixes(fixes, 'cookie')).toEqual([]);
  });

  it("keeps each matching step under its trail's heading, and drops the other trails", () => {
    const trails = trailsOf(indexReport(report));
    const keys = (...filter) => filterTrails(trails, ...filter).map(({ key }) => key);
    expect(keys('localstorage', false)).toEqual(['t1', 't1/2', 't3/1']);
    expect(keys('access', true)).toEqual(['t2', 't2/1', 't2/2']);
    expect(keys('', false)).toHaveLength(14);
  });
});

describe('the order of tokens', () => {
  const order = (tokens) => ids(inRotationOrder(indexReport(sampleReport({ tokens }))));

  it('keeps a chain of rotations together', () => {
    const access = token('access', { kind: 'access', firstSeen: 0 });
    const tokens = [
      access,
      token('a1', { firstSeen: 1, successor: 'a2' }),
      token('b1', { firstSeen: 2 }),
      token('a2', { firstSeen: 3 }),
    ];
    expect(order(tokens)).toEqual(['a1', 'a2', 'b1', 'access']);
  });

  it('gives tokens that replaced each other one trail, in the order of time', () => {
    const trail = (...times) =>
      times.map((time) => ({ time, lane: 'page', action: 'used', text: '', count: 1 }));
    const tokens = [
      token('a', { firstSeen: 1, successor: 'c', trail: trail(1, 5) }),
      token('b', { firstSeen: 2, successor: 'c', trail: trail(2) }),
      token('c', { firstSeen: 3, trail: trail(3) }),
      token('alone', { firstSeen: 4, trail: trail(4) }),
    ];
    const keys = trailsOf(indexReport(sampleReport({ tokens }))).map(({ steps }) =>
      steps.map(({ key }) => key),
    );
    expect(keys).toEqual([['a/0', 'b/0', 'c/0', 'a/1'], ['alone/0']]);
  });

  it('ends on a chain that loops or leads nowhere', () => {
    expect(
      order([
        token('a', { successor: 'b' }),
        token('b', { successor: 'a' }),
        token('c', { successor: 'gone' }),
      ]),
    ).toEqual(['a', 'b', 'c']);
  });
});

describe('call stacks', () => {
  const [own, library] = [frame('own', 'a.ts', 1), frame('library', 'b.js', 2, true)];
  const shape = (stack) => frameRuns(stack).map(({ folded, frames }) => [folded, frames.length]);

  it('folds runs of library frames, unless there is nothing else', () => {
    expect(shape([library, library, own, library])).toEqual([
      [true, 2],
      [false, 1],
      [true, 1],
    ]);
    expect(shape([library, library])).toEqual([[false, 2]]);
  });

  it.each([
    [own, 'a.ts:1'],
    [{ url: 'https://app.example/js/app.js?v=a/b', line: 9 }, 'app.js:9'],
    [{ url: 'https://app.example/', line: 3 }, '(index):3'],
  ])('names position %#', (position, name) => expect(shortPosition(position)).toBe(name));
});

it('words durations', () => {
  expect([0, 59_600, 3_605_000, 90_000_000].map(duration)).toEqual(['0 s', '1 min', '1 h', '1 d 1 h']);
  expect([timeLeft(5000, 0), timeLeft(0, 61_000), timeLeft(null, 0)]).toEqual([
    '5 s left',
    'Expired 1 min 1 s ago',
    'No known expiry',
  ]);
});

describe('acceptances', () => {
  const entry = (id, origin) => ({ id, origin, rule: 'token-in-url', location: '/', reason: 'known' });

  it('move findings both ways in a report that no engine updates', () => {
    const next = applyAcceptances(report, [entry('stored', 'https://app.example')], new Set(['channel']));
    expect(next.accepted).toMatchObject([{ id: 'stored', reason: 'known' }]);
    expect(ids(next.findings)).toEqual(['posted', 'read', 'channel', 'session', 'cacheable']);
    expect(next.fixes.flatMap(({ findingIds }) => findingIds).sort()).toEqual(ids(next.findings).sort());
    expect(next.findings.filter((finding) => 'reason' in finding)).toEqual([]);
  });

  it("go into the baseline for this app's origins only", () => {
    const remembered = [entry('unseen', 'https://app.example'), entry('foreign', 'https://other.example')];
    expect(ids(acceptedForBaseline(report, remembered))).toEqual(['channel', 'unseen']);
  });
});

describe('settings fields', () => {
  it('take one entry a line, whatever the spacing', () => {
    expect(
      listFromText('trustedOrigins', ' https://a.example \r\n\nhttps://*.b.example\nhttps://a.example'),
    ).toEqual({
      trustedOrigins: ['https://a.example', 'https://*.b.example'],
    });
  });

  it('take token names with and without kinds', () => {
    expect(listFromText('tokenNames', 'ticket\npass')).toEqual({ tokenNames: ['ticket', 'pass'] });
    const { tokenNames } = listFromText('tokenNames', 'ticket=refresh\nmy_sid');
    expect(listToText(tokenNames)).toBe('ticket = refresh\nmy_sid = session');
  });

  it.each([
    ['trustedOrigins', 'https://a.example\nb.example', /^"b.example": expected an origin/],
    ['tokenEndpoints', 'login', /^"login": expected a URL/],
    ['tokenNames', 'ticket = fresh', /^"ticket = fresh": the kind must be/],
    ['activeOrigins', 'https://*.example', /without a wildcard/],
  ])('quote the bad line of %s', (name, text, message) => {
    expect(() => listFromText(name, text)).toThrow(message);
  });

  it('keep a plain list of token names until one has a kind', () => {
    const settings = { tokenNames: ['my_sid'], notTokens: [] };
    expect(withTokenName(settings, 'x').tokenNames).toEqual(['my_sid', 'x']);
    expect(withTokenName(settings, 'x', 'link').tokenNames).toEqual({ my_sid: 'session', x: 'link' });
    expect(withoutTokenName({ tokenNames: { x: 'link' } }, 'x')).toEqual({ tokenNames: [] });
  });

  it('bound the grace period', () => {
    expect(replayWaitFromText(' 0 ')).toEqual({ replayWaitSeconds: 0 });
    for (const text of ['', '-1', '241', 'soon'])
      expect(() => replayWaitFromText(text)).toThrow(/from 0 to 240/);
  });
});
