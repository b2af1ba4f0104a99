const SEXTETS = new Int8Array(128).fill(-1);
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
for (let index = 0; index < ALPHABET.length; index++) SEXTETS[ALPHABET.charCodeAt(index)] = index;
SEXTETS['-'.charCodeAt(0)] = 62;
SEXTETS['_'.charCodeAt(0)] = 63;

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const CHUNK = 8192;

/** Decodes base64 or base64url from `start` up to the first foreign character, padded or not. */
export function fromBase64(text: string, start = 0): Uint8Array {
  const bytes = new Uint8Array(((text.length - start) * 3) >> 2);
  let buffer = 0;
  let bits = 0;
  let length = 0;
  for (let index = start; index < text.length; index++) {
    const sextet = SEXTETS[text.charCodeAt(index)] ?? -1;
    if (sextet < 0) return bytes.subarray(0, length);
    buffer = (buffer << 6) | sextet;
    bits += 6;
    if (bits >= 8) bytes[length++] = buffer >> (bits -= 8);
  }
  return bytes;
}

export function fromHex(text: string): Uint8Array {
  const nibble = (index: number): number => {
    const code = text.charCodeAt(index);
    return (code & 15) + (code > 64 ? 9 : 0);
  };
  const bytes = new Uint8Array(text.length >> 1);
  for (let index = 0; index < bytes.length; index++)
    bytes[index] = nibble(2 * index) * 16 + nibble(2 * index + 1);
  return bytes;
}

/** One character for each byte or 16-bit unit. */
export function toCharacters(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let start = 0; start < units.length; start += CHUNK) {
    text += Reflect.apply(String.fromCharCode, undefined, units.subarray(start, start + CHUNK)) as string;
  }
  return text;
}

export function fromCharacters(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The bytes from `start` on as text, if they are UTF-8. */
export function asText(bytes: Uint8Array, start = 0): string | undefined {
  // Checked by hand first: most input is random, and a thrown error costs more than the decoding.
  for (let index = start; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    if (byte < 128) continue;
    if (byte < 194 || byte > 244) return undefined;
    for (let more = byte < 224 ? 1 : byte < 240 ? 2 : 3; more > 0; more--) {
      if (((bytes[++index] ?? 0) & 192) !== 128) return undefined;
    }
  }
  try {
    return strictUtf8.decode(start > 0 ? bytes.subarray(start) : bytes);
  } catch {
    return undefined;
  }
}

/** Stretches of printable ASCII in binary data, as one byte or (`step` 2) two bytes a character. */
export function printableRuns(bytes: Uint8Array, shortest: number, step: 1 | 2, from = 0): string[] {
  const runs: string[] = [];
  let start = from;
  for (let index = from; index < bytes.length + step; index += step) {
    // Reading past the end would work, but takes the whole loop off V8's fast path.
    const byte = index < bytes.length ? (bytes[index] as number) : 0;
    if (byte >= 32 && byte < 127 && (step === 1 || index + 1 === bytes.length || bytes[index + 1] === 0))
      continue;
    if (index - start >= shortest * step) {
      const run = toCharacters(bytes.subarray(start, index));
      runs.push(step === 1 ? run : run.replaceAll('\0', ''));
    }
    start = index + step;
  }
  return runs;
}

const LONGEST_PREFIX = 12;

/** UTF-8 text behind a stray prefix of whole base64 groups, which are three bytes each. */
export function textAfterPrefix(bytes: Uint8Array): string | undefined {
  for (let start = 3; start <= LONGEST_PREFIX; start += 3) {
    const text = asText(bytes, start);
    if (text !== undefined) return text;
  }
  return undefined;
}
