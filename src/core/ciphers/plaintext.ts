import { asText } from '../decode/bytes.js';

/** These ciphers do not say whether a key was right. Only the right one gives text with a valid padding. */

const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32);

export function asPlaintext(bytes: Uint8Array): string | undefined {
  return bytes.some(isControl) ? undefined : asText(bytes);
}

/** Whether a few bytes could be a cut from a text, also one through the middle of a character. */
export function mayBeText(bytes: Uint8Array): boolean {
  return bytes.every(
    (byte, index) =>
      !isControl(byte) && (byte < 192 || (byte < 245 && ((bytes[index + 1] ?? 128) & 192) === 128)),
  );
}

/** Takes off PKCS #7 padding, or zeros. Undefined if the bytes end in neither. */
export function unpad(bytes: Uint8Array): Uint8Array | undefined {
  const count = bytes.at(-1) ?? 0;
  if (count === 0) return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  const isPadding = count <= 16 && bytes.subarray(-count).every((byte) => byte === count);
  return isPadding ? bytes.subarray(0, -count) : undefined;
}
