import { runActiveChecks } from '../../src/core/active/checks.ts';
import { Engine } from '../../src/core/engine/engine.ts';
import { createFacts } from '../../src/core/facts.ts';
import { buildReport } from '../../src/core/report/build-report.ts';
import { reportSchema } from '../../src/core/schema/report.ts';
import { settingsSchema } from '../../src/core/schema/settings.ts';
import { SENSORS, surfacesOf } from '../../src/core/schema/surfaces.ts';

export const APP = 'https://app.example';
export const OTHER = 'https://other.example';
export const SAFE = 'HttpOnly; Secure; SameSite=Strict; Path=/';

/** What the sensors say when an audit of `origin` begins. */
const opening = (origin) => [
  { type: 'app-page', url: `${origin}/` },
  { type: 'frame', origin },
  ...SENSORS.map((sensor) => ({ type: 'covered', sensor, surfaces: surfacesOf(sensor) })),
];

export function reportOf(engine, settings, now, rules) {
  const input = { engine, settings, rules, resolve: () => undefined, version: '0', now, flushed: true };
  return reportSchema.parse(buildReport(input));
}

function bodyOf(body) {
  if (body === undefined) return undefined;
  if (body instanceof URLSearchParams) return { form: [...body] };
  return { text: typeof body === 'object' ? JSON.stringify(body) : body };
}

/**
 * The engine with no browser around it. Time moves 5 ms with each event. Like a browser, it sends the cookies that
 * it was given. `onEvents` hears each batch.
 */
export function createAudit(options = {}, { facts = createFacts(0), origin = APP, onEvents } = {}) {
  const settings = settingsSchema.parse(options);
  const engine = new Engine(facts, settings);
  let time = Date.now();
  let requests = 0;
  let address = `${origin}/`;
  const now = () => (time += 5);

  function take(...events) {
    onEvents?.(events);
    return engine.take(events);
  }

  function observe(observation, source = {}) {
    const frame = { origin, url: address, tabId: 1, isTopFrame: true, ...source };
    return take({ type: 'observation', observation: { time: now(), ...observation }, source: frame });
  }

  function cookiesFor({ hostname, pathname }) {
    const sent = Object.values(facts.cookies).filter(
      ({ domain, path }) => domain === hostname && pathname.startsWith(path),
    );
    return sent.length > 0 ? { cookie: sent.map(({ name, value }) => `${name}=${value}`).join('; ') } : {};
  }

  /** Sends a request, and returns the function that answers it. */
  function begin(path, request = {}) {
    const { method = 'POST', body, type = 'xmlhttprequest', tabId = 1, id = String(++requests) } = request;
    const url = new URL(path, origin);
    const headers = { ...cookiesFor(url), ...request.headers };
    const start = { id, url: url.href, method, resource: type, initiator: origin, tabId, time: now() };
    take({ type: 'request', ...start, body: bodyOf(body), ...request.start });
    take({ type: 'request-headers', id, headers: Object.entries(headers) });
    const answer = ({ status = 200, reply, replyHeaders = [], cookies = [], cache = 'no-store' } = {}) => {
      const all = [['cache-control', cache], ...replyHeaders, ...cookies.map((line) => ['set-cookie', line])];
      take({ type: 'response', id, status, headers: all, time: now() });
      if (reply !== undefined) observe({ type: 'response', url: url.href, value: reply });
    };
    return Object.assign(answer, { id, headers });
  }

  const exchange = (path, details) => begin(path, details)(details);

  /** A navigation. `redirect` is followed, and `form` says whether the page that it ends on has a login form. */
  function navigate(path, { redirect, form = false, scripts, attributes, ...details } = {}) {
    const url = new URL(path, origin).href;
    const answer = begin(url.replace(/#.*/, ''), { method: 'GET', type: 'main_frame', ...details });
    answer({ ...details, ...(redirect && { status: 303, replyHeaders: [['location', redirect]] }) });
    if (redirect) return navigate(redirect, { id: answer.id, form, scripts, attributes, ...details.landing });
    address = url;
    take({ type: 'address', url, time: now() });
    if (scripts || attributes) observe({ type: 'document', scripts: scripts ?? [], fields: [], attributes });
    observe({ type: 'login-form', shown: form });
  }

  function report(rules) {
    take({ type: 'flushed' });
    return reportOf(engine, settings, time, rules);
  }

  /** Lets a logout clean up, then has it checked. */
  function settle() {
    take({ type: 'logout-settled', time: (time += 1200) });
  }

  if (facts.frameOrigins.length === 0) take(...opening(origin));
  return {
    engine,
    facts,
    settings,
    now,
    take,
    observe,
    begin,
    exchange,
    navigate,
    report,
    settle,
    wait: (ms) => void (time += ms),
    get: (path, details) => exchange(path, { method: 'GET', ...details }),
    logIn: (reply, replyHeaders) =>
      exchange('/login', { body: { user: 'a', password: 'b' }, reply, replyHeaders }),
    logOut: (details) => (exchange('/logout', details), settle()),
    store: (key, value) => observe({ type: 'set', surface: 'localStorage', key, value }),
    remove: (key) => observe({ type: 'remove', surface: 'localStorage', key }),
    findings: (rule) => report().findings.filter((finding) => finding.rule === rule),
    /** The findings as sorted "severity rule location" lines. */
    lines: () =>
      report()
        .findings.map(({ severity, rule, location }) => `${severity} ${rule} ${location}`)
        .sort(),
    item: (id) => report().checklist.find((item) => item.id === id),
    /** Runs the active checks against `send`, with waits that take no real time. */
    async check(send) {
      const wait = async (ms) => void (time += ms);
      await runActiveChecks({
        facts,
        settings,
        take,
        send: async (request) => send(request),
        now,
        wait,
        progress() {},
      });
      return report();
    },
  };
}
