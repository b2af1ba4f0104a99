import { cbc, ctr, ecb } from '@noble/ciphers/aes';
import { sha256 } from '@noble/hashes/sha2';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils';
import { fromBase64, fromHex } from '../decode/bytes.js';
import { asPlaintext, mayBeText, unpad } from './plaintext.js';

/** AES with a key that the app gives as it is. Nothing marks such a ciphertext, so the usual layouts are tried. */

const BLOCK = 16;
const GCM_NONCE = 12;
const FIRST_GCM_COUNTER = Uint8Array.of(0, 0, 0, 2);
const UNPADDED = { disablePadding: true };
/** Blocks at the start that may be an IV or a prefix. */
const MOST_LOST_BLOCKS = 3;
/** A wrong key gives this much text less than once in ten million tries. */
const SHORTEST_PROOF = 20;

/** The keys that a string can stand for: its bytes, hex or base64, or its SHA-256. */
function keysOf(secret: string): Uint8Array[] {
  const bytes = utf8ToBytes(secret);
  const keys = [bytes, sha256(bytes)];
  if (/^[\da-f]+$/i.test(secret)) keys.push(fromHex(secret));
  if (/^[\w+/-]+=*$/.test(secret)) keys.push(fromBase64(secret));
  return keys.filter(({ length }) => length === 16 || length === 24 || length === 32);
}

/** The text after whatever came out garbled at the start. */
function readableEnd(padded: Uint8Array): string | undefined {
  const bytes = unpad(padded) ?? new Uint8Array();
  for (let lost = 0; lost <= MOST_LOST_BLOCKS; lost++) {
    const rest = bytes.subarray(lost * BLOCK);
    if (rest.length < BLOCK) break;
    // A block may begin in the middle of a character.
    const text = asPlaintext(rest.subarray(rest.findIndex((byte) => (byte & 192) !== 128)));
    if (text !== undefined) return text;
  }
  return undefined;
}

/** In CBC each block is the IV of the next, so only the first needs an IV that is kept elsewhere. */
function openBlocks(bytes: Uint8Array, key: Uint8Array): string | undefined {
  const blocks = bytes.subarray(bytes.length % BLOCK);
  const modes = [
    (part: Uint8Array) => cbc(key, part.slice(0, BLOCK), UNPADDED).decrypt(part.slice(BLOCK)),
    (part: Uint8Array) => ecb(key, UNPADDED).decrypt(part.slice()),
  ];
  for (const decrypt of modes) {
    const end = unpad(decrypt(blocks.subarray(-2 * BLOCK)).subarray(-BLOCK));
    const text = end && mayBeText(end) ? readableEnd(decrypt(blocks)) : undefined;
    if (text !== undefined) return text;
  }
  return undefined;
}

/** CTR behind its first counter, and GCM between its nonce and its tag. */
function openStream(bytes: Uint8Array, key: Uint8Array): string | undefined {
  const layouts = [
    [bytes.slice(0, BLOCK), bytes.subarray(BLOCK)],
    [concatBytes(bytes.subarray(0, GCM_NONCE), FIRST_GCM_COUNTER), bytes.subarray(GCM_NONCE, -BLOCK)],
  ] as const;
  for (const [counter, body] of layouts) {
    if (body.length < SHORTEST_PROOF || !mayBeText(ctr(key, counter).decrypt(body.slice(0, BLOCK)))) continue;
    const padded = ctr(key, counter).decrypt(body.slice());
    const text = asPlaintext(unpad(padded) ?? padded);
    if (text !== undefined) return text;
  }
  return undefined;
}

/** The text may lack its first 16 bytes. */
export function openWithRawKey(bytes: Uint8Array, secret: string): string | undefined {
  if (bytes.length < 2 * BLOCK) return undefined;
  for (const key of keysOf(secret)) {
    const text = openBlocks(bytes, key) ?? openStream(bytes, key);
    if (text !== undefined) return text;
  }
  return undefined;
}

const SHORTEST_REST = 8;

/** Gives a token back the start that it lost with the first block. */
export function withLostStart(text: string, tokens: string[]): string {
  for (const token of tokens) {
    for (let lost = 1; lost <= Math.min(BLOCK, token.length - SHORTEST_REST); lost++)
      if (text.startsWith(token.slice(lost))) return token.slice(0, lost) + text;
  }
  return text;
}
