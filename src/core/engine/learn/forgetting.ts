import { MIN_TOKEN_LENGTH } from '../../candidate.js';
import type { Exposure, Facts, Hit, TokenRecord } from '../../facts.js';
import { Matcher } from '../../tokens/matcher.js';
import { hides, redactText, shorten } from '../../tokens/redact.js';

/** A longer name or address is cut to what a report shows of it, or every later call would decode all of it again. */
const LONGEST_KEPT = 65_536;

/** Takes out of the facts the tokens that a full ledger is about to drop. */
export function forgetTokens(facts: Facts, leaving: TokenRecord[], known: Matcher<TokenRecord>): void {
  redactMentions(facts, leaving, known);
  const ids = new Set(leaving.map(({ id }) => id));
  for (const { tokens } of Object.values(facts.holdings))
    for (const id of Object.keys(tokens)) if (ids.has(id)) delete tokens[id];
  for (const exposure of Object.values(facts.exposures)) replaceHits(facts, exposure, ids);
}

/** Names, addresses and stacks can hold a token, and nothing could recognise it there afterwards. */
function redactMentions(facts: Facts, leaving: TokenRecord[], known: Matcher<TokenRecord>): void {
  const values = new Matcher<TokenRecord>();
  for (const token of leaving) if (!token.common) values.add(token.value, token);
  const done = new Map<string, string>();
  const redact = (text: string): string => {
    if (text.length > LONGEST_KEPT) return shorten(redactText(text, known));
    return hides(text, (layer) => values.find(layer) !== undefined) ? redactText(text, known) : text;
  };
  const clean = (text: string): string => {
    if (text.length < MIN_TOKEN_LENGTH) return text;
    if (!done.has(text)) done.set(text, redact(text));
    return done.get(text) as string;
  };
  const walk = (holder: Record<string, unknown>): void => {
    for (const [key, item] of Object.entries(holder)) {
      if (typeof item === 'object' && item !== null) walk(item as Record<string, unknown>);
      // The values of tokens and cookies are the engine's own, and reach no report.
      else if (typeof item === 'string' && key !== 'value' && clean(item) !== item) holder[key] = clean(item);
    }
  };
  walk(facts as unknown as Record<string, unknown>);
}

/** A place's last token of each kind stays as a valueless stand-in, so that its finding keeps its severity. */
function replaceHits(facts: Facts, { hits }: Exposure, leavingIds: Set<string>): void {
  const tokens = Object.keys(hits).flatMap((id) => facts.tokens[id] ?? []);
  const stayingKinds = new Set(tokens.filter(({ id }) => !leavingIds.has(id)).map(({ kind }) => kind));
  for (const { id, kind, firstSeen } of tokens) {
    if (!leavingIds.has(id)) continue;
    if (!stayingKinds.has(kind)) {
      const standIn = `forgotten-${kind}`;
      facts.forgotten[standIn] ??= {
        id: standIn,
        value: '',
        kind,
        certainty: 0,
        confirmed: false,
        firstSeen,
      };
      hits[standIn] = hits[id] as Hit;
    }
    delete hits[id];
  }
}
