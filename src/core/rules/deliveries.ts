import type { Exposure } from '../facts.js';
import { openTokenIds } from './drafts.js';
import type { RuleContext } from './rule.js';

/** A token that was posted to another origin, put together from what the sender and the receiver saw. */
export interface Delivery {
  /** The receiver's record where there is one, else the sender's. */
  exposure: Exposure;
  sent: Exposure | undefined;
  receiver: string;
  /** `inferred-any`: known from the sender's scripts and other calls, not seen in this one. */
  target: 'any' | 'inferred-any' | 'exact' | 'unknown';
  tokenIds: string[];
}

export const UNKNOWN_RECEIVER = 'another window';

export function deliveries(context: RuleContext): Delivery[] {
  const all = context.exposures('postMessage');
  const sends = all.filter(({ action }) => action === 'sent');
  const receipts = all.filter(({ action }) => action === 'received');
  const pairs = (sent: Exposure, received: Exposure): boolean =>
    sent.origin === received.origin &&
    sent.via === received.via &&
    (sent.peer === received.peer || sent.peer === '*' || sent.peer === undefined) &&
    openTokenIds(sent).some((id) => received.hits[id]);

  const delivered = receipts.flatMap((exposure): Delivery[] => {
    const matching = sends.filter((sent) => pairs(sent, exposure));
    const sent = matching.find(({ peer }) => peer === exposure.peer) ?? matching[0];
    const delivery = {
      exposure,
      sent,
      receiver: exposure.peer ?? UNKNOWN_RECEIVER,
      tokenIds: openTokenIds(exposure),
    };
    const scripted = context.facts.scriptedTargets[exposure.origin];
    if (exposure.via === 'self' || exposure.via === 'upward') {
      // The window was the app's own in this run, but any site can open or frame the sender.
      const isUpward = scripted?.upwardWildcard && !scripted.upwardOther;
      const isAny =
        exposure.via === 'self'
          ? isUpward && !scripted.toSelf
          : isUpward || (scripted?.wildcard && !scripted.other && !scripted.upwardOther);
      return isAny ? [{ ...delivery, target: 'inferred-any' }] : [];
    }
    if (exposure.via === 'port') return [{ ...delivery, target: 'exact' }];
    if (sent) return [{ ...delivery, target: sent.peer === '*' ? 'any' : 'exact' }];
    // The sender's report may still be on its way, and would change the rule.
    if (!context.hasSettled(exposure.firstSeen)) return [];
    return [{ ...delivery, target: scripted?.wildcard && !scripted.other ? 'inferred-any' : 'unknown' }];
  });

  const unanswered = sends.flatMap((sent): Delivery[] => {
    const { peer } = sent;
    if (peer === undefined || peer === sent.origin || delivered.some((each) => each.sent === sent)) return [];
    if (peer === '*' && !context.hasSettled(sent.firstSeen)) return [];
    const target = peer === '*' ? 'any' : 'exact';
    return [
      {
        exposure: sent,
        sent,
        receiver: peer === '*' ? UNKNOWN_RECEIVER : peer,
        target,
        tokenIds: openTokenIds(sent),
      },
    ];
  });
  return [...delivered, ...unanswered];
}

export function describeDelivery({ exposure, sent, receiver, tokenIds }: Delivery): {
  location: string;
  tokenIds: string[];
  stack: string;
  exposures: Exposure[];
} {
  return {
    location: receiver,
    tokenIds,
    stack: sent?.stack ?? '',
    exposures: sent ? [exposure, sent] : [exposure],
  };
}
