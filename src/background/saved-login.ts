import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { visitLayers } from '../core/decode/layers.js';
import { isCredential } from '../core/facts.js';
import type { TokenPointer } from '../core/schema/protocol.js';
import type { Report } from '../core/schema/report.js';
import type { Audit } from './audit.js';

/** Carries tokens from the audit that saw a login to one that starts from its saved cookies and storage. */

const digestOf = (text: string): string => bytesToHex(sha256(text));

/** Each value as it is, and all that its encodings hide. */
function textsIn(values: unknown[]): Set<string> {
  const texts = new Set<string>();
  for (const value of values) visitLayers(value, '', { text: (text) => void texts.add(text) });
  return texts;
}

/** Passwords get no pointer: they could be guessed from a digest. */
export function pointAtTokens(audit: Audit, values: unknown[], report: Report): TokenPointer[] {
  const standing = new Set(report.tokens.map(({ id }) => id));
  return [...textsIn(values)].flatMap((text) =>
    (audit.engine.ledger.values.find(text) ?? []).flatMap(({ item: token }) => {
      const start = text.indexOf(token.value);
      const stands = standing.has(token.id) || standing.has(token.reissues?.id ?? '');
      if (start < 0 || !stands || !isCredential(token)) return [];
      const { kind, certainty, confirmed, names, issuer, field, header, httpOnlyCookie, issuedAsCookie } =
        token;
      const details = audit.redact({ names, issuer, field, header, httpOnlyCookie, issuedAsCookie });
      return {
        digest: digestOf(text),
        start,
        length: token.value.length,
        kind,
        certainty,
        confirmed,
        details,
      };
    }),
  );
}

export function inheritTokens(audit: Audit, values: unknown[], pointers: TokenPointer[]): void {
  const texts = new Map([...textsIn(values)].map((text) => [digestOf(text), text]));
  for (const { digest, start, length, details, ...traits } of pointers) {
    const value = texts.get(digest)?.slice(start, start + length);
    if (value) audit.take({ type: 'saved-token', token: { ...traits, value, details }, time: Date.now() });
  }
}
