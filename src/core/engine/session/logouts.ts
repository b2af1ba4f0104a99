import { keyOf, remember } from '../../collections.js';
import { isCredential, predates, type Logout, type Survivor } from '../../facts.js';
import { keyOfPlace } from '../../places.js';
import { SURFACE_TABLE } from '../../schema/surfaces.js';
import { originOf, withoutQuery } from '../../urls.js';
import { succeeded, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';

/** How long after its last response a logout is given to clean up. */
export const LOGOUT_SETTLES_MS = 1200;
/** A slow clean-up, within this time, still counts. */
const LATE_CLEANUP_MS = 10_000;
/** A logout is often several steps: two revocations, the provider's end-session page, then the login form. */
const SAME_LOGOUT_MS = 5000;
const MOST_LOGOUTS = 50;

const keyOfSurvivor = (survivor: Survivor): string => keyOf(keyOfPlace(survivor), survivor.tokenId);

/** Knows a logout by what it acts on and by what follows, and lists what it leaves behind. */
export class Logouts {
  readonly #journal: Journal;
  /** The signs of a logout that prove nothing alone. Any two of them, close together, do. */
  #signs: { request?: Exchange; dropped?: number; turnedAway?: number } = {};
  /** A press counts only if a token is dropped after it: the app may ask first, or log out another device. */
  #pressedAt: number | undefined;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  review(exchange: Exchange): void {
    const { namesThing, issued, end } = exchange;
    // A login page can have "logout" in its address, to say what has just happened.
    const ending = exchange.hasPassword ? undefined : exchange.ending;
    const carried = [...exchange.carried].filter(([token]) => isCredential(token));
    const subjects = carried.filter(([, via]) => via === 'body' || via === 'query' || via === 'path');
    // Revoking a token that has been replaced is housekeeping.
    const isHousekeeping = subjects.length > 0 && subjects.every(([token]) => token.successor);
    const deletes = exchange.deletedCookies && issued.size === 0 && succeeded(exchange) && !exchange.isLogin;
    const isSure =
      deletes || (ending && !isHousekeeping && (subjects.length > 0 || (ending === 'logout' && !namesThing)));
    if (isSure) this.mark(exchange.time, exchange);
    else if (
      ending &&
      !isHousekeeping &&
      (end !== undefined || exchange.resource === 'websocket') &&
      !exchange.isLogout
    ) {
      if (!namesThing) this.mark(exchange.time, exchange, true);
      else this.#sign({ request: exchange });
    } else if (!ending) this.#follow(exchange);
  }

  /** Without an exchange, no request was involved. `tentative`: it is taken back if the session carries on. */
  mark(time: number, exchange?: Exchange, tentative = false): void {
    const { facts, needs } = this.#journal;
    if (exchange) exchange.isLogout = true;
    if (facts.paused) return;
    let logout = facts.logouts.at(-1);
    if (!logout || logout.nextLoginAt !== undefined || time - logout.endedAt > SAME_LOGOUT_MS) {
      if (exchange && logout && time <= logout.endedAt) return;
      logout = { time, endedAt: time, url: null, tentative, settled: false, survivors: [] };
      remember(facts.logouts, logout, MOST_LOGOUTS);
    } else if (exchange && logout.settled && (exchange.end ?? time) <= logout.endedAt) return;
    if (exchange) {
      logout.endedAt = Math.max(logout.endedAt, exchange.end ?? time);
      // An app may drop its token first, and tell the server afterwards.
      logout.url ??= withoutQuery(exchange.url);
      if (exchange.tabId >= 0) logout.tabId ??= exchange.tabId;
    }
    logout.tentative &&= tentative;
    for (const name of exchange?.deletedCookies ?? []) remember((logout.deletedCookies ??= []), name);
    logout.settled = false;
    this.#signs = {};
    needs.logout = needs.changed = true;
  }

  pressed(time: number): void {
    this.#pressedAt = time;
  }

  formShown(time: number): void {
    const logout = this.#journal.facts.logouts.at(-1);
    if (logout && logout.nextLoginAt === undefined) logout.turnedAwayAt = time;
    this.#sign({ turnedAway: time });
  }

  /** A form that has gone, or that was used to log in, says nothing about a token that is dropped later. */
  formGone(): void {
    delete this.#signs.turnedAway;
  }

  /** Call after a sweep, once the newest logout has had time to settle. */
  check(time: number): void {
    const logout = this.#journal.facts.logouts.at(-1);
    if (!logout || logout.settled) return;
    Object.assign(logout, { settled: true, checkedAt: time });
    this.#listLeftovers(logout, []);
  }

  /** A new login overwrites the stores, so an unsettled logout is judged by what they hold now. */
  loginBegins(time: number): void {
    this.formGone();
    this.#pressedAt = undefined;
    const logout = this.#journal.facts.logouts.at(-1);
    if (!logout || logout.nextLoginAt !== undefined || time < logout.time) return;
    this.check(time);
    logout.nextLoginAt = time;
    this.#signs = {};
  }

  settle(): void {
    const { facts, needs } = this.#journal;
    const dropped = this.#journal.dropped.splice(0);
    // A token that makes way for a newer one of its kind has not been given up.
    const newest =
      dropped.length > 0 ? new Map(Object.values(facts.tokens).map((each) => [each.kind, each])) : undefined;
    const lost = dropped.find(({ tokenId, surface }) => {
      if ('perPage' in SURFACE_TABLE[surface]) return false;
      const token = facts.tokens[tokenId];
      return token && isCredential(token) && newest?.get(token.kind) === token;
    });
    if (lost) {
      this.#sign({ dropped: lost.time });
      // The sweep shows whether the login form is back.
      this.#journal.sweep('flat');
    }
    const logout = facts.logouts.at(-1);
    if (!needs.changed || !logout?.settled || logout.nextLoginAt !== undefined) return;
    const inTime = dropped.filter(({ time }) => time <= logout.endedAt + LATE_CLEANUP_MS);
    this.#listLeftovers(
      logout,
      inTime.map(({ tokenId }) => tokenId),
    );
  }

  #sign(sign: { request?: Exchange; dropped?: number; turnedAway?: number }): void {
    const { request, dropped, turnedAway } = Object.assign(this.#signs, sign);
    const latest = sign.request?.time ?? sign.dropped ?? sign.turnedAway ?? 0;
    const isNear = (time: number | undefined): time is number =>
      time !== undefined && Math.abs(time - latest) <= SAME_LOGOUT_MS;
    const logout = this.#journal.facts.logouts.at(-1);
    if (logout && logout.nextLoginAt === undefined) {
      if (!sign.request && isNear(logout.endedAt)) logout.tentative = false;
      return;
    }
    const followsPress = isNear(dropped) && isNear(this.#pressedAt) && dropped >= this.#pressedAt;
    if (request && isNear(request.time)) {
      if ([dropped, turnedAway].some((time) => isNear(time) && time >= request.time - 1))
        this.mark(request.time, request);
    } else if (isNear(dropped) && (followsPress || isNear(turnedAway))) this.mark(dropped);
  }

  /** An ordinary request shows whether the session carries on, and whether its tokens are still sent. */
  #follow(exchange: Exchange): void {
    const { facts } = this.#journal;
    const { time, status = 0, url, initiator = originOf(url), tabId } = exchange;
    if (exchange.carried.size === 0 || facts.paused) return;
    if (status === 401 && this.#signs.request) this.#sign({ turnedAway: time });
    const logout = facts.logouts.findLast((each) => each.endedAt <= time);
    if (!logout || exchange.isLogout) return;
    for (const [token, via] of exchange.carried) {
      if (via === 'hint' || !isCredential(token) || !predates(token, logout)) continue;
      if (logout.tentative && status >= 200 && status < 300 && exchange.resource === 'xmlhttprequest') {
        facts.logouts.splice(facts.logouts.indexOf(logout), 1);
        return this.#journal.changed();
      }
      if (status === 401) logout.tentative = false;
      if (via === 'cookie') {
        if (status === 401 || status === 403) logout.turnedAwayAt = exchange.end ?? time;
        continue;
      }
      const sent = {
        surface: 'request',
        origin: initiator,
        location: originOf(url),
        tokenId: token.id,
        time,
        tabId,
      } as const;
      const earlier = logout.survivors.find((each) => keyOfSurvivor(each) === keyOfSurvivor(sent));
      if (earlier) Object.assign(earlier, sent);
      else logout.survivors.push(sent);
      this.#journal.changed();
    }
  }

  /** Lists what the stores and the jar hold of the ended session. A token in `cleaned` is taken off where it has gone. */
  #listLeftovers(logout: Logout, cleaned: string[]): void {
    const { facts } = this.#journal;
    const time = logout.checkedAt ?? logout.endedAt;
    const left: Survivor[] = [];
    for (const { tokenId, origin, name, expiresAt = Infinity, missedDeletion, setAt } of Object.values(
      facts.cookies,
    )) {
      if (tokenId && expiresAt > time)
        left.push({ surface: 'cookie', origin, location: name, tokenId, time, missedDeletion, setAt });
    }
    for (const { surface, origin, location, tabId, tokens, unverified } of Object.values(facts.holdings)) {
      if (!unverified)
        for (const tokenId of Object.keys(tokens))
          left.push({ surface, origin, location, tokenId, time, tabId });
    }
    const isOld = ({ tokenId }: Survivor): boolean => {
      const token = facts.tokens[tokenId];
      return token !== undefined && predates(token, logout);
    };
    const stays = logout.survivors.filter(
      ({ surface, tokenId }) => surface === 'request' || !cleaned.includes(tokenId),
    );
    const all = [...stays, ...left.filter(isOld)].reverse();
    logout.survivors = [...new Map(all.map((each) => [keyOfSurvivor(each), each])).values()];
    this.#journal.changed();
  }
}
