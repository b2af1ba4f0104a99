import type { Facts, Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import type { Journal } from '../journal.js';
import { replyRoute } from './routes.js';
import type { Tracer } from './tracer.js';

type Targets = Facts['scriptedTargets'][string];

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
  const targets = { wildcard: false, other: false };
  const CALL = 'postMessage(';
  let position = script.indexOf(CALL);
  for (let count = 0; position >= 0 && count < MOST_CALLS; count++) {
    const target = argumentsAt(script, position + CALL.length)[1];
    if (target && /^(?:\{\s*targetOrigin\s*:\s*)?["'`]\*["'`]/.test(target)) targets.wildcard = true;
    else if (target && !target.startsWith('[')) targets.other = true;
    position = script.indexOf(CALL, position + 1);
  }
  return targets;
}

export function noteTargets({ facts, needs }: Journal, origin: string, { wildcard, other }: Targets): void {
  if (!wildcard && !other) return;
  const known = facts.scriptedTargets[origin];
  facts.scriptedTargets[origin] = {
    wildcard: wildcard || Boolean(known?.wildcard),
    other: other || Boolean(known?.other),
  };
  needs.changed = true;
}

export function readDocument(
  tracer: Tracer,
  { scripts, fields, policy, time }: ObservationOf<'document'>,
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
  const reply = { url, exchange: undefined, time, via: 'document' } as const;
  tracer.trace(texts, { route: replyRoute(url, origin, 'document'), time, reply }, { recognise: false });
}
