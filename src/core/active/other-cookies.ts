import { isDeletion, parseSetCookie } from '../cookies/set-cookie.js';
import { headersOf } from '../engine/exchange.js';
import type { Read } from '../facts.js';
import { originOf } from '../urls.js';
import { offerOf, Reader, valueOf, type Cookie, type Verdict } from './reader.js';
import type { Run } from './run.js';

/** Once the session's own cookies are known, finds out whether the login's other values open the account too. */

interface Jar {
  cookies: Cookie[];
  session: Cookie[];
  /** Those that are tokens, or may be. */
  suspects: Cookie[];
}

/** Whether cookies open the account, or make the server hand out a session that does, as remember-me cookies do. */
async function opensOrRestores(
  readers: [Reader, ...Reader[]],
  cookies: Cookie[],
  session: Cookie[],
  time: number,
): Promise<Verdict> {
  const [judge] = readers;
  for (const reader of readers) {
    if (reader === judge) {
      const verdict = await judge.try(offerOf(cookies));
      if (verdict !== 'closed') return verdict;
    } else await reader.send(offerOf(cookies));
    const restored = headersOf(reader.newest?.response?.headers ?? [], 'set-cookie')
      .map((line) => parseSetCookie(line, time))
      .filter((cookie) => !isDeletion(cookie, time) && session.some(({ pair }) => pair[0] === cookie.name))
      .map(({ name, value }): Cookie => ({ pair: [name, value] }));
    if (reader.newest?.kind === 'unclear') return 'unclear';
    const verdict = restored.length > 0 ? await judge.try(offerOf(restored)) : 'closed';
    if (verdict !== 'closed') return verdict;
  }
  return 'closed';
}

export async function judgeOthers(
  run: Run,
  reader: Reader,
  page: Read | undefined,
  { cookies, session, suspects }: Jar,
): Promise<void> {
  const { tools } = run;
  const clear = (value: string): void => tools.take({ type: 'active-cleared', value });
  for (const header of reader.credentialHeaders) {
    const candidate = tools.facts.candidates.find(({ value, doubt }) => doubt && header[1].includes(value));
    if (!candidate) continue;
    const verdict = await reader.try({ label: `header ${header[0]}`, headers: [header] });
    if (verdict === 'open') reader.prove(candidate.value);
    else if (verdict === 'closed') clear(candidate.value);
  }
  // Refresh cookies, and those of other servers on the same host, do their work elsewhere.
  const isHere = ({ token }: Cookie): boolean =>
    !token || (token.kind === 'session' && token.issuer === originOf(reader.read.url));
  const others = suspects.filter((cookie) => !session.includes(cookie) && isHere(cookie));
  if (others.length === 0) return;
  // Many apps restore a session only when a page is loaded.
  const pages = page && page !== reader.read ? [new Reader(run, page, 'Verify')] : [];
  const test = (offered: Cookie[]): Promise<Verdict> =>
    opensOrRestores([reader, ...pages], offered, session, tools.now());
  const rest = cookies.filter((cookie) => !session.includes(cookie));
  const together = await test(rest);
  for (const cookie of others) {
    if (together === 'closed') clear(valueOf(cookie));
    else if (together === 'unclear') return;
    else if (rest.length === 1 || (await test([cookie])) === 'open')
      reader.prove(valueOf(cookie), cookie.pair[0]);
    else {
      const partners = rest.filter((other) => other !== cookie);
      const without = await test(partners);
      if (without === 'open') clear(valueOf(cookie));
      else if (without === 'closed') reader.prove(valueOf(cookie), cookie.pair[0], partners);
    }
  }
}
