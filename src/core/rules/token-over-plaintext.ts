import { isPlaintext } from '../urls.js';
import { fromExposure, partOf, subject, tokensWhere } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenOverPlaintext: Rule = {
  id: 'token-over-plaintext',
  title: 'Token sent without HTTPS',
  group: 'transit',
  severity: 'high',
  raisedWhen: 'A token travels over http: or ws: to or from a host other than localhost.',
  why: 'Anyone on the network path can read the token and use it.',
  fix: 'Use https: and wss: for every address, and send Strict-Transport-Security.',
  sources: [SOURCES.rfc6750Recommendations],
  check(context) {
    const sent = context.exposures('request').map((exposure) => ({ exposure, direction: 'sent to' }));
    const received = context
      .exposures('response')
      .map((exposure) => ({ exposure, direction: 'received from' }));
    return [...sent, ...received].flatMap(({ exposure, direction }) => {
      const location = exposure.surface === 'request' ? exposure.location : (exposure.peer ?? '');
      // A password or a CSRF token has to be sent, and gets no finding of its own here.
      const tokenIds = tokensWhere(context, exposure, ({ kind }) => kind !== 'password' && kind !== 'csrf');
      if (!isPlaintext(location) || tokenIds.length === 0) return [];
      return fromExposure(exposure, {
        surface: 'request',
        location,
        tokenIds,
        summary: (tokens) =>
          `${subject(tokens, 'was')} ${direction} ${location} in ${partOf(exposure)}, unencrypted.`,
      });
    });
  },
};
