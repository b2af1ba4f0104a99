import { deliveries, describeDelivery } from './deliveries.js';
import { fromExposure, partOf, subject, tokensWhere } from './drafts.js';
import { isTrusted, issuersOf } from './parties.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenPostedCrossOrigin: Rule = {
  id: 'token-posted-cross-origin',
  title: 'Token posted to another origin',
  group: 'messages',
  severity: 'by-kind',
  severityNote: "info if the token's issuer posts it to the app, or if it goes to a trusted origin",
  fails: ['refresh-token-out-of-reach', 'token-free-messages'],
  raisedWhen: 'A token is sent to another origin with postMessage, on a window or a MessagePort.',
  why: 'Every script in the receiving page can read the message, so the session is then only as safe as that other origin.',
  fix: 'Send the data that the other origin needs, or a short-lived token issued for it alone. If it is meant to have this token, list it under trustedOrigins.',
  sources: [SOURCES.cwe201],
  check: (context) =>
    deliveries(context)
      .filter(({ target }) => target === 'exact' || target === 'unknown')
      .map((delivery) => {
        const { exposure, receiver, target } = delivery;
        const foreign = tokensWhere(
          context,
          exposure,
          (token) => !issuersOf(token).includes(exposure.origin),
        );
        const isIssuerToApp = foreign.length === 0 && context.facts.appOrigins.includes(receiver);
        const caveat =
          target === 'unknown'
            ? ' TokenTrail could not see the target origin of the postMessage call, so check that it is not "*".'
            : '';
        return fromExposure(exposure, {
          ...describeDelivery(delivery),
          severity: isIssuerToApp || isTrusted(context, receiver) ? 'info' : undefined,
          summary: (tokens) =>
            `${subject(tokens, 'was')} posted to ${receiver} in ${partOf(exposure)}.${caveat}`,
        });
      }),
};
