import { isCredential, type Facts, type Restoration, type TokenRecord, type Unreadable } from '../facts.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';

/** Which unreadable data could hold which token, going by when, where and how much was written. */

/** How long after it gets a token an app may take to store it. */
const SOON_MS = 10_000;
/** A token in base64 can be packed to this share of its length. */
const TIGHTEST = 0.75;
/** Three blocks. In less, a right key cannot be told from a wrong one. */
const SHORTEST_AES = 48;

/** What is known of how script came by one token. */
export interface Whereabouts {
  token: TokenRecord;
  /** When script got it. Undefined if the reply was not seen. */
  gotAt: number | undefined;
  /** Data from before this time cannot hold it. */
  since: number;
  /** The origins whose script had it. */
  origins: Set<string>;
  inPage: boolean;
  inWorker: boolean;
  /** A service or shared worker had it, and those outlive a page. */
  inLastingWorker: boolean;
  /** It was seen in a place that outlasts a reload, in plain or under a known key. */
  isKept: boolean;
  /** The last time that a reply, a message or the markup gave it to a page. */
  lastGivenAt: number;
}

export function whereaboutsOf(facts: Facts, token: TokenRecord): Whereabouts {
  const flags = { inPage: false, inWorker: false, inLastingWorker: false, isKept: false };
  const known = { token, gotAt: token.issuedAt, origins: new Set<string>(), lastGivenAt: 0, ...flags };
  for (const { surface, origin, action, via, peer, worker, hits } of Object.values(facts.exposures)) {
    const hit = hits[token.id];
    if (!hit || (surface === 'request' && via === 'cookie')) continue;
    known.origins.add((surface === 'postMessage' && action === 'received' && peer) || origin);
    if (worker) known.inWorker = true;
    else if (surface !== 'request') known.inPage = true;
    if (worker && worker.type !== 'dedicated') known.inLastingWorker = true;
    if (action === 'received') known.gotAt = Math.min(known.gotAt ?? Infinity, hit.first);
    if (action === 'received' || surface === 'dom') known.lastGivenAt = Math.max(known.lastGivenAt, hit.last);
    else if (surface === 'url' || (SURFACE_TABLE[surface].keeps && surface !== 'globals'))
      known.isKept = true;
  }
  const login = facts.logins.findLast(({ time, refusal }) => !refusal && time <= token.firstSeen);
  // The page's clock has whole milliseconds, and that of the network has fractions.
  return { ...known, since: Math.floor(known.gotAt ?? login?.time ?? 0) };
}

export const isOwnCredential = (token: TokenRecord): boolean => isCredential(token) && !token.issuedToChecks;

/** Whether the data is long enough for the token, and not older than it. */
function hasRoomFor(data: Unreadable, { token, since }: Whereabouts): boolean {
  return data.writtenAt >= since && data.size >= token.value.length * (data.form === 'short' ? 1 : TIGHTEST);
}

function couldWrite(data: Unreadable, known: Whereabouts): boolean {
  const isKeptFromPage = known.inWorker && !known.inPage && data.writer === 'page';
  return known.origins.has(data.origin) && !isKeptFromPage && hasRoomFor(data, known);
}

/** Short data is mostly an id or a hash, and those have round sizes. A stream cipher keeps the token's own. */
const fitsExactly = ({ size }: Unreadable, { value }: TokenRecord): boolean =>
  size === value.length && size % 4 !== 0;

/** Whether script wrote the data soon after it got the token. If its arrival was not seen: before it was used. */
export function followsArrival(data: Unreadable, known: Whereabouts): boolean {
  if (data.size < SHORTEST_AES && !fitsExactly(data, known.token)) return false;
  if (!couldWrite(data, known) || (known.gotAt === undefined && known.isKept)) return false;
  return data.absentAt <= (known.gotAt ?? known.token.firstSeen) + SOON_MS;
}

/** Whether the new document can have had the token from nowhere that was seen, while the data was in its store. */
export function explains(data: Unreadable, restoration: Restoration, known: Whereabouts): boolean {
  const { origin, tabId, loadedAt } = restoration;
  if (known.isKept || known.inLastingWorker || known.lastGivenAt >= loadedAt) return false;
  const wasThere = data.absentAt < loadedAt && (data.goneAt ?? Infinity) >= loadedAt;
  return wasThere && data.origin === origin && (data.tabId ?? tabId) === tabId && couldWrite(data, known);
}

/** Whether it cannot be ruled out that the data holds the token. */
export function mayHold(facts: Facts, data: Unreadable, known: Whereabouts): boolean {
  const { id } = known.token;
  if (data.form === 'envelope')
    return (
      (facts.appOrigins.includes(data.origin) || known.origins.has(data.origin)) && hasRoomFor(data, known)
    );
  if (data.form === 'short' && !fitsExactly(data, known.token)) return false;
  return (
    followsArrival(data, known) ||
    facts.restorations.some((each) => each.tokenId === id && explains(data, each, known))
  );
}
