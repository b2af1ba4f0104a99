import type { TokenRecord } from '../facts.js';
import type { Matcher } from '../tokens/matcher.js';
import { blankOut, redactText, shorten } from '../tokens/redact.js';
import { HIDDEN, maskUrls } from '../tokens/unguessable.js';

/** Fields whose values the report's schema lists or the engine makes, so no text from a page can be in them. */
const FIXED = new Set(
  'id findingIds findingId rule severity confidence surface kind tokenKinds status lane action sources'.split(
    ' ',
  ),
);

function remembering(work: (text: string) => string): (text: string) => string {
  const done = new Map<string, string>();
  return (text) => {
    let result = done.get(text);
    if (result === undefined) done.set(text, (result = work(text)));
    return result;
  };
}

export class Redactor {
  /** Replaces the tokens alone. A finding's id is made from this, so hiding more never changes an id. */
  readonly withoutTokens: (text: string) => string;
  /** Also hides what may be a secret. */
  readonly text: (text: string) => string;

  constructor(tokens: Matcher<TokenRecord>, candidates: Matcher<unknown>) {
    this.withoutTokens = remembering((text) => shorten(redactText(text, tokens)));
    this.text = remembering((text) => maskUrls(blankOut(this.withoutTokens(text), candidates, HIDDEN)));
  }

  /** The last pass over all that leaves the extension's worker: every string of a JSON value. */
  deep<Value>(value: Value): Value {
    if (typeof value === 'string') return this.text(value) as Value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item: unknown) => this.deep(item)) as Value;
    const clean: Record<string, unknown> = {};
    for (const key in value) clean[key] = FIXED.has(key) ? value[key] : this.deep(value[key]);
    return clean as Value;
  }
}
