import { findShapes, isPlausibleToken, withoutScheme } from '../../tokens/shapes.js';
import type { EvidenceOf, Knowledge, Lessons } from './evidence.js';
import { Certainty } from './ledger.js';

/** Recognises tokens that were never seen issued or used. Randomness alone is no evidence. */

export function fromShapes({ text, name, time }: EvidenceOf<'text'>, known: Knowledge): Lessons {
  const shapes = findShapes(text);
  if (!shapes?.length || known.vocabulary.isHarmless(name)) return [];
  return (function* () {
    for (const { value, kind } of shapes) {
      if (!known.ledger.mayLearn()) return;
      // A known JWT with something appended, or cut short, still looks like a JWT.
      if (known.ledger.values.find(value) || known.ledger.isPieceOfToken(value)) continue;
      const ownName = value === withoutScheme(text) ? name : '';
      const { stated, hinted } = known.vocabulary.meaningOf(ownName);
      const named = hinted === 'access' ? undefined : hinted;
      yield {
        value,
        kind: stated ?? kind ?? named ?? 'access',
        certainty: (stated ?? kind) ? Certainty.named : named ? Certainty.hinted : Certainty.guessed,
        confirmed: false,
        time,
        name: ownName,
        reason: 'It has the shape of a token.',
      };
    }
  })();
}

export function* fromName({ name, value, time, issued }: EvidenceOf<'named'>, known: Knowledge): Lessons {
  const { ledger, vocabulary } = known;
  const kind = vocabulary.meaningOf(name).stated;
  if (!kind || !ledger.mayLearn()) return;
  if (!ledger.values.get(value) && !(isPlausibleToken(value) && ledger.isNewValue(value))) return;
  const reason = issued
    ? "It arrived in the fragment of the page's address."
    : 'It is kept under a name that is used for tokens.';
  yield { value, kind, certainty: Certainty.named, confirmed: issued === true, time, name, reason };
}

export function fromSavedLogin({ token, time }: EvidenceOf<'saved-token'>): Lessons {
  const reason = 'It is from a saved login, and the audit of that login found it to be a token.';
  return [{ ...token, time, reason, details: { ...token.details, inherited: true } }];
}
