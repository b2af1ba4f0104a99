import { explains, whereaboutsOf } from '../ciphers/whereabouts.js';
import type { Unreadable } from '../facts.js';
import { subject } from './drafts.js';
import { EXPOSED, type Draft, type Rule } from './rule.js';
import { SOURCES } from './sources.js';
import { entryOf, isStillStored } from './unreadable.js';

/** The ways in which a new document can be given a token. */
const WAYS_IN = new Set(['response', 'postMessage', 'broadcastChannel']);
const FORMS: Unreadable['form'][] = ['envelope', 'opaque', 'short'];

/** Data that is most clearly ciphertext comes first, and then what was written soonest after the token arrived. */
const byLikelihood = (a: Unreadable, b: Unreadable): number =>
  FORMS.indexOf(a.form) - FORMS.indexOf(b.form) || a.writtenAt - b.writtenAt;

export const tokenInEncryptedStorage: Rule = {
  id: 'token-in-encrypted-storage',
  title: 'Token in storage that the app encrypts itself',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen:
    'After a reload, the app sends a token that it did not receive again, so it must have stored it. Browser storage holds unreadable data that was written after the token first arrived.',
  why: 'The app decrypts the entry with no help from the user or the server, so any script on the page can do the same. The token is as exposed as it would be in plain text.',
  fix: 'Leave the tokens out of what the app stores. Keep the access token in a variable, and the refresh token in an HttpOnly cookie that the server sets. After a reload, get a new access token with that cookie.',
  sources: [SOURCES.owaspHtml5Storage, SOURCES.cwe922],
  check(context) {
    const { facts } = context;
    if (Object.values(facts.gaps).some(({ surfaces }) => surfaces.some((each) => WAYS_IN.has(each))))
      return [];
    return facts.restorations.flatMap((restoration): Draft[] => {
      const { tokenId, loadedAt, hasOtherWay } = restoration;
      const token = facts.tokens[tokenId];
      if (!token || hasOtherWay || facts.unreadable.length === 0 || !context.hasSettled(loadedAt)) return [];
      const known = whereaboutsOf(facts, token);
      const [data] = facts.unreadable.filter((each) => explains(each, restoration, known)).sort(byLikelihood);
      if (!data) return [];
      const { surface, origin, location, stack, writtenAt } = data;
      const summary = (tokens: string): string =>
        `${subject(tokens, 'was')} sent again after a reload, so the app must have stored it. It is probably in ${entryOf(data)}, which could not be decrypted.`;
      const when = { count: 1, firstSeen: writtenAt, lastSeen: loadedAt };
      const present = isStillStored(facts, data) ? null : false;
      return [
        { surface, origin, location, stack, ...when, tokenIds: [tokenId], present, inferred: true, summary },
      ];
    });
  },
};
