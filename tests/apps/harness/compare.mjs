// Holds a report against an app's truth. Each function gives the faults that it sees, in words.
import { valuesIn } from '../../support/secrets.js';
import { expectedFindings, needsActiveChecks } from './expected.mjs';
import { stableName } from './recorder.mjs';

const SEVERITIES = ['info', 'low', 'medium', 'high', 'critical'];
const rank = (severity) => SEVERITIES.indexOf(severity);
const SESSION_KINDS = ['session', 'access', 'refresh'];

/** A report holds no values, so a token is known by its name or else by its length. */
function tokensFor(name, report, valuesOf) {
  const named = report.tokens.filter((token) => token.names?.map(stableName).includes(name));
  const isCookie = (token) => report.cookies.some((cookie) => token.names?.includes(cookie.name));
  const hasLength = (token) => valuesOf(name).some((value) => value.length === token.length);
  return report.tokens.filter((token) => named.includes(token) || (hasLength(token) && !isCookie(token)));
}

function strangers({ truth }, report, valuesOf) {
  const known = Object.keys(truth.values).flatMap((name) => tokensFor(name, report, valuesOf));
  return report.tokens.filter((token) => SESSION_KINDS.includes(token.kind) && !known.includes(token));
}

const describe = (token) => `${token.label} (${token.names?.join(', ') || `${token.length} characters`})`;

export function loginFaults(report) {
  const status = report.login?.status ?? 'missing';
  return [
    ...(status === 'seen' ? [] : [`login.status is ${status}`]),
    ...report.errors.map((error) => `the report has the error "${error}"`),
  ];
}

export function credentialFaults(app, report, valuesOf, { active }) {
  const faults = [];
  for (const [name, { reissued }] of Object.entries(app.truth.values)) {
    const tokens = tokensFor(name, report, valuesOf);
    const wrongKinds = new Set(
      tokens.map(({ kind }) => kind).filter((kind) => !app.kinds[name].includes(kind)),
    );
    const trails = tokens.filter(({ successor }) => !successor).length;
    if (tokens.length === 0 && (active || !needsActiveChecks(name, app.truth)))
      faults.push(`did not learn ${name}`);
    if (wrongKinds.size > 0)
      faults.push(`takes ${name} for ${[...wrongKinds].join(' and ')}, not ${app.kinds[name].join(' or ')}`);
    if (reissued && trails > 1) faults.push(`counts the reissued ${name} as ${trails} sessions`);
  }
  return [
    ...faults,
    ...strangers(app, report, valuesOf).map((token) => `${describe(token)} is no credential`),
  ];
}

export function findingFaults(app, report, options) {
  const expected = expectedFindings(app, options);
  const isAbout = ({ rules, location = '' }, finding) =>
    rules.includes(finding.rule) && finding.location.includes(location);
  const faults = [];

  for (const entry of expected.filter(({ optional }) => !optional)) {
    const found = report.findings.filter(
      (finding) =>
        isAbout(entry, finding) && (entry.kinds?.some((kind) => finding.tokenKinds.includes(kind)) ?? true),
    );
    if (found.length === 0) faults.push(`missed ${entry.what}`);
    else if (found.every(({ severity }) => rank(severity) < rank(entry.atLeast))) {
      faults.push(`rates ${entry.what} only ${found[0].severity}`);
    }
  }
  for (const finding of report.findings.filter(({ severity }) => rank(severity) >= rank('medium'))) {
    const isTrue = expected.some(
      (entry) => isAbout(entry, finding) && rank(finding.severity) <= rank(entry.atMost ?? 'critical'),
    );
    if (!isTrue) faults.push(`false alarm: ${finding.severity} ${finding.rule} at ${finding.location}`);
  }
  return faults;
}

/** `outputs` maps each output's name to its text, and `secrets` each secret's name to its values. */
export function secrecyFaults(outputs, secrets) {
  return Object.entries(secrets).flatMap(([name, values]) => {
    // A short last part, such as a time stamp's, would be found by chance.
    const traceable = values.filter((value) => value.split('.').at(-1).length >= 16);
    const holds = (text) =>
      values.some((value) => text.includes(value)) || valuesIn(text, traceable).length > 0;
    const leaking = Object.keys(outputs).filter((output) => holds(outputs[output]));
    return leaking.length > 0 ? [`${name} is in the output (${leaking.join(', ')})`] : [];
  });
}

/** What the active checks got `wrong`, and what they left `inconclusive`. */
export function verdicts(app, report, valuesOf) {
  const { opens, opensAfterLogout, values } = app.truth;
  const [wrong, inconclusive] = [[], []];

  const isVerified = (name) => tokensFor(name, report, valuesOf).some(({ verified }) => verified);
  if (!opens.some((set) => set.every(isVerified))) inconclusive.push('the credential is not verified');
  const credentials = Object.keys(values).flatMap((name) => tokensFor(name, report, valuesOf));
  for (const token of report.tokens) {
    if (token.verified && token.kind !== 'password' && !credentials.includes(token)) {
      wrong.push(`${describe(token)} is verified, but opens nothing`);
    }
  }

  const right = opensAfterLogout.length > 0 ? 'failed' : 'passed';
  const check = report.activeChecks?.checks.find(({ rule }) => rule === 'session-valid-after-logout');
  const item = report.checklist.find(({ id }) => id === 'clean-logout');
  for (const [name, status = 'missing'] of [
    ['session-valid-after-logout', check?.status],
    ['clean-logout', item?.status],
  ]) {
    if (!['passed', 'failed'].includes(status)) inconclusive.push(`${name} is ${status}`);
    else if (status !== right)
      wrong.push(`${name} ${status}, but the old session is ${right === 'failed' ? 'open' : 'closed'}`);
  }
  if (check?.status === 'failed' && !report.findings.some(({ rule }) => rule === check.rule)) {
    wrong.push('session-valid-after-logout failed with no finding');
  }
  return { wrong, inconclusive };
}
