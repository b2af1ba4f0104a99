import type { ScriptedTargets as Targets, Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import type { Journal } from '../journal.js';
import { replyRoute } from './routes.js';
import type { Tracer } from './tracer.js';

/** A string in a script, with the variable or property that it is given to. */
const QUOTED = /["'`](?<=([\w$-]{0,40})["']?\s?[=:(,[]\s?.)([\w+/=.~|:-]{12,4096})(?=["'`])/g;
const RECEIVER = /(?:(opener|parent|top)\??\.|(?:^|[^\w$.]|\b(?:window|self|globalThis)\.))$/;
const MOST_CALLS = 50;
const LONGEST_CALL = 20_000;

/** The arguments of a call whose opening parenthesis is just before `start`. */
function argumentsAt(script: string, start: number): string[] {
  const parts: string[] = [];
  let from = start;
  let depth = 0;
  let quote = '';
  for (let index = start; index < Math.min(script.length, start + LONGEST_CALL); index++) {
    const character = script[index] as string;
    if (quote) {
      if (character === '\\') index++;
      else if (character === quote) quote = '';
    } else if ('"\'`'.includes(character)) quote = character;
    else if ('([{'.includes(character)) depth++;
    else if (depth > 0 && ')]}'.includes(character)) depth--;
    else if (depth === 0 && (character === ',' || character === ')')) {
      parts.push(script.slice(from, index).trim());
      if (character === ')') return parts;
      from = index + 1;
    }
  }
  return [];
}

/** Which target origins a script gives to postMessage. The second route, when the debugger missed the call. */
export function targetsIn(script: string): Targets {
  const targets: Targets = { wildcard: false, other: false };
  const CALL = 'postMessage(';
  let position = script.indexOf(CALL);
  for (let count = 0; position >= 0 && count < MOST_CALLS; count++) {
    const target = argumentsAt(script, position + CALL.length)[1];
    const isWildcard = /^(?:\{\s*targetOrigin\s*:\s*)?["'`]\*["'`]/.test(target ?? '');
    const receiver = RECEIVER.exec(script.slice(Math.max(0, position - 20), position));
    if (isWildcard) targets.wildcard = true;
    else if (target && !target.startsWith('[')) targets.other = true;
    if (receiver) targets[receiver[1] ? (isWildcard ? 'upwardWildcard' : 'upwardOther') : 'toSelf'] = true;
    position = script.indexOf(CALL, position + 1);
  }
  return targets;
}

export function noteTargets({ facts, needs }: Journal, origin: string, targets: Targets): void {
  const seen = Object.entries(targets).filter(([, isSeen]) => isSeen);
  if (seen.length === 0) return;
  Object.assign(
    (facts.scriptedTargets[origin] ??= { wildcard: false, other: false }),
    Object.fromEntries(seen),
  );
  needs.changed = true;
}

export function readDocument(
  tracer: Tracer,
  { scripts, fields, attributes = [], policy, time }: ObservationOf<'document'>,
  { origin, url }: Source,
): void {
  const { facts, needs } = tracer.journal;
  for (const script of scripts) noteTargets(tracer.journal, origin, targetsIn(script));
  const page = facts.policies[origin];
  if (policy && page && !page.contentSecurityPolicy?.includes(policy)) {
    page.contentSecurityPolicy = [page.contentSecurityPolicy, policy].filter(Boolean).join(', ');
    page.trustedTypes ||= policy.includes('require-trusted-types-for');
    needs.changed = true;
  }
  // As fields of an object, the texts are not glued together as the pieces of one value would be.
  const texts = Object.fromEntries([...scripts, ...fields].entries());
  const last = facts.logins.at(-1);
  const login = last && !last.refusal && last.time > (facts.logouts.at(-1)?.time ?? 0) ? last : undefined;
  const literals = scripts.flatMap((script) =>
    login ? [...script.matchAll(QUOTED)].map(([, name, value]) => [name, value]) : [],
  );
  const reply = { url, exchange: undefined, time, via: 'document', login } as const;
  tracer.trace(
    [texts, attributes, literals],
    { route: replyRoute(url, origin, 'document'), time, reply },
    { recognise: false },
  );
}
