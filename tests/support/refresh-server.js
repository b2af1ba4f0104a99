import { APP, createAudit } from './engine.js';
import { json } from './read-server.js';
import { jwt, opaque } from './tokens.js';

const SOUND = {
  transport: 'cookie',
  sameSite: 'Strict',
  replay: 'ends-session',
  graceSeconds: 0,
  logoutRevokes: true,
  rateLimit: 'with-retry-after',
  cors: 'none',
};
const BOUNDARY = '----boundary7';
const MUTATION = 'mutation ($t: String!) { refreshToken(token: $t) { token refreshToken } }';

/** How each transport puts a refresh token into a request, and how a strict server reads it there. */
const TRANSPORTS = {
  cookie: [() => ({}), ({ headers }) => /rt=([^;]+)/.exec(headers.cookie ?? '')?.[1]],
  json: [(token) => ({ body: { refresh_token: token } }), ({ body }) => JSON.parse(body).refresh_token],
  form: [
    (token) => ({ body: new URLSearchParams({ refresh_token: token }) }),
    ({ body }) => new URLSearchParams(body).get('refresh_token'),
  ],
  multipart: [
    (token) => ({
      body: new URLSearchParams({ refresh_token: token }),
      headers: { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` },
    }),
    async ({ body, headers }) => (await new Response(body, { headers }).formData()).get('refresh_token'),
  ],
  graphql: [
    (token) => ({ body: { query: MUTATION, variables: { t: token } } }),
    ({ body }) => JSON.parse(body).variables.t,
  ],
  /** Chrome withholds the body, and the probe reports it. */
  cloned: [
    (token) => ({ start: { bodyWithheld: true }, probed: JSON.stringify({ refresh_token: token }) }),
    ({ body }) => JSON.parse(body).refresh_token,
  ],
};
export const TRANSPORT_NAMES = Object.keys(TRANSPORTS);

/** Logs in, refreshes, logs out and logs in again against a server with `faults`. Returns the report after the active checks. */
export function checkedAgainst(faults = {}) {
  const options = { ...SOUND, ...faults };
  const audit = createAudit({ activeOrigins: [APP] });
  const [write, read] = TRANSPORTS[options.transport];
  const tokens = new Map();

  function issue(session) {
    const token = opaque();
    tokens.set(token, { session });
    if (options.transport === 'graphql')
      return { token, reply: { data: { refreshToken: { token: jwt(), refreshToken: token } } }, cookies: [] };
    if (options.transport !== 'cookie')
      return { token, reply: { access_token: jwt(), refresh_token: token }, cookies: [] };
    return {
      token,
      reply: { access_token: jwt() },
      cookies: [`rt=${token}; HttpOnly; Secure; SameSite=${options.sameSite}; Path=/auth`],
    };
  }

  function spend(token) {
    const entry = tokens.get(token);
    if (!entry || entry.session.ended) return undefined;
    if (
      entry.spentAt &&
      audit.now() - entry.spentAt >= options.graceSeconds * 1000 &&
      options.replay !== 'accepted'
    ) {
      entry.session.ended = options.replay === 'ends-session';
      return undefined;
    }
    entry.spentAt ??= audit.now();
    return issue(entry.session);
  }

  function logInAndRefresh() {
    const session = {};
    const first = issue(session);
    audit.exchange('/auth/login', { body: { user: 'a', password: 'b' }, ...first });
    const request = write(first.token);
    if (request.probed)
      audit.observe({ type: 'request-body', url: `${APP}/auth/renew`, method: 'POST', text: request.probed });
    audit.exchange('/auth/renew', { ...request, ...spend(first.token) });
    return session;
  }

  logInAndRefresh().ended = options.logoutRevokes;
  audit.logOut({ cookies: ['rt=; Max-Age=0; Path=/auth'] });
  logInAndRefresh();

  let attempts = 0;
  return audit.check(async (request) => {
    const headers = Object.fromEntries(request.headers);
    if (++attempts > 15 && options.rateLimit !== 'none')
      return json({}, 429, options.rateLimit === 'bare' ? [] : [['retry-after', '60']]);
    const answer = spend(await read({ ...request, headers }));
    if (!answer) return options.refusal ?? json({ error: 'invalid_grant' }, 400);
    const isAllowed =
      options.cors === 'reflects' || (options.cors === 'allows-null' && headers.origin === 'null');
    const cors = isAllowed
      ? [
          ['access-control-allow-origin', headers.origin ?? ''],
          ['access-control-allow-credentials', 'true'],
        ]
      : [['access-control-allow-origin', options.cors === 'wildcard' ? '*' : APP]];
    return json(answer.reply, 200, [...cors, ...answer.cookies.map((line) => ['set-cookie', line])]);
  });
}

/** The findings of the active checks, as "severity rule". */
export async function raisedAgainst(faults) {
  const { findings, activeChecks } = await checkedAgainst(faults);
  return findings
    .filter(({ rule }) => activeChecks.checks.some((check) => check.rule === rule))
    .map(({ severity, rule }) => `${severity} ${rule}`);
}
