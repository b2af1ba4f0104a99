import { deliveries, describeDelivery } from './deliveries.js';
import { fromExposure, subject } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenPostedToAnyOrigin: Rule = {
  id: 'token-posted-to-any-origin',
  title: 'Token posted to any origin',
  group: 'messages',
  severity: 'critical',
  fails: ['refresh-token-out-of-reach', 'token-free-messages'],
  raisedWhen:
    'A token is posted with the target origin "*" to another origin\'s window, or to any opener or parent.',
  why: 'With "*" the browser delivers the message to whatever page the window holds at that moment. A site that embeds or opens the sender, or navigates the receiver, gets the token.',
  fix: "Pass the receiver's exact origin to postMessage. Better, send no token: let the receiver get its own.",
  sources: [SOURCES.rfc9700Messaging, SOURCES.cwe201],
  check: (context) =>
    deliveries(context)
      .filter(({ target }) => target === 'any' || target === 'inferred-any')
      .map((delivery) => {
        const inferred = delivery.target === 'inferred-any';
        const basis = inferred
          ? " TokenTrail did not see the target of this call, and inferred it from the sender's code and other calls."
          : '';
        return fromExposure(delivery.exposure, {
          ...describeDelivery(delivery),
          inferred,
          summary: (tokens) =>
            `${subject(tokens, 'was')} posted to ${delivery.receiver} with the target origin "*".${basis}`,
        });
      }),
};
