import type { Exposure } from '../facts.js';
import { fromExposure, subject } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenBroadcast: Rule = {
  id: 'token-broadcast',
  title: 'Token on a BroadcastChannel',
  group: 'messages',
  severity: 'by-kind',
  fails: ['refresh-token-out-of-reach', 'token-free-messages'],
  raisedWhen: 'A token is sent or received on a BroadcastChannel.',
  why: 'Any script in any tab, frame or worker of the origin can join the channel by name, and the sender never learns of it. No standard forbids this, but the token is then no safer than in storage.',
  fix: 'Broadcast only the event, such as LOGIN or LOGOUT. Let each tab get its own access token from the server, with an HttpOnly cookie.',
  sources: [SOURCES.cwe668],
  check(context) {
    const all = context.exposures('broadcastChannel');
    const wasSeenSent = ({ origin, location }: Exposure): boolean =>
      all.some((each) => each.action === 'sent' && each.origin === origin && each.location === location);
    return all.map((exposure) =>
      fromExposure(exposure, {
        // One message that several listeners receive is still one message.
        count: exposure.action === 'received' && wasSeenSent(exposure) ? 0 : exposure.count,
        summary: (tokens) => `${subject(tokens, 'was')} broadcast on the channel "${exposure.location}".`,
      }),
    );
  },
};
