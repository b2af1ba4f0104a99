import { fromBase64, fromCharacters, fromHex, toCharacters } from '../decode/bytes.js';
import { visitLayers } from '../decode/layers.js';
import { unescapeBackslashes, UUID } from '../decode/text.js';
import type { Unreadable } from '../facts.js';
import { ENVELOPE_HEADER } from './passphrase.js';

/** A stretch of stored text that may be a ciphertext. Finding it is cheap; `isOpaque` looks closer. */
export interface Run extends Pick<Unreadable, 'form' | 'size'> {
  text: string;
  encoding: 'base64' | 'hex' | 'binary';
}

export const SHORTEST_RUN = 32;
/** The longest usual hash or random id in bytes, and the longest PKCE verifier in characters. */
const LONGEST_ID = 64;
const LONGEST_VERIFIER = 128;

const RUN = new RegExp(String.raw`[\w+/-]{${SHORTEST_RUN},}={0,2}`, 'g');
const SALTED = /U2FsdGVkX1|53616c7465645f5f/;
const HEX_END = /^(?:[\w-]{0,16}[_-]|0x)?((?:[\da-f]{2})+)$/i;
const UUID_LENGTH = 36;
const UUID_IN = new RegExp(UUID, 'i');
/** Signed tokens, integrity hashes and the files of `data:` addresses look random, and hide nothing. */
const NO_CIPHER =
  /(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]+(?![\w.-])|\bsha512-[\w+/=]{86,88}|data:(?:image|font|audio|video)\/[^,]{0,60},[\w+/=]+/g;
const ESCAPE = /%[\da-f]{2}|[\w+/-]{8}\r?\n[\w+/=-]/i;
// oxlint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0e-\x1f]/;
const WIDE = /[\u0100-\uffff]/;
/** PNG, JPEG, GIF, WebP and WAV, fonts, ZIP, PDF, MP4, WebM, Ogg, MP3, WebAssembly, and keys and certificates in DER. */
const FILE =
  // oxlint-disable-next-line no-control-regex
  /^(?:\x89PNG|\xff\xd8\xff|GIF8|RIFF|wOF[F2]|PK\x03\x04|%PDF|[^]{4}ftyp|\x1aE\xdf\xa3|OggS|ID3|\0asm|0(?:\x82[^]{2}|\x81[^]|[^])(?:\x02\x01[\0\x01]0|0[^]\x06|0\x82))/;

function runOf(whole: string): Run | undefined {
  const salted = SALTED.exec(whole);
  const hex = salted ? salted[0].startsWith('5') && whole.slice(salted.index) : HEX_END.exec(whole)?.[1];
  const text = hex || whole.slice(salted?.index).replace(/=+$/, '');
  const size = hex ? text.length >> 1 : (text.length * 3) >> 2;
  const encoding = hex ? 'hex' : 'base64';
  if (salted)
    return size < 2 * ENVELOPE_HEADER
      ? undefined
      : { text, encoding, form: 'envelope', size: size - ENVELOPE_HEADER };
  const mayBeVerifier = !hex && whole.length <= LONGEST_VERIFIER && !/[+/=]/.test(whole);
  if (size > LONGEST_ID && !mayBeVerifier) return { text, encoding, form: 'opaque', size };
  return size < 24 || /[_-]/.test(text) ? undefined : { text, encoding, form: 'short', size };
}

/** Bytes, as one character each. */
function binaryRun(text: string): Run {
  if (text.startsWith('Salted__'))
    return { text, encoding: 'binary', form: 'envelope', size: text.length - ENVELOPE_HEADER };
  return { text, encoding: 'binary', form: text.length > LONGEST_ID ? 'opaque' : 'short', size: text.length };
}

/** The runs in one layer of a value. */
export function runsIn(layer: string): Run[] {
  if (layer.length === UUID_LENGTH && UUID_IN.test(layer)) return [];
  if (CONTROL.test(layer)) return WIDE.test(layer) ? [] : [binaryRun(layer)];
  if (layer.search(RUN) < 0) return [];
  // An escape cuts a run in two. The next layer has it whole.
  if (ESCAPE.test(layer) || (layer.includes('\\') && unescapeBackslashes(layer) !== layer)) return [];
  return (layer.replace(NO_CIPHER, ' ').match(RUN) ?? []).flatMap((whole) => runOf(whole) ?? []);
}

export function bytesOf({ text, encoding }: Run): Uint8Array {
  return encoding === 'hex' ? fromHex(text) : encoding === 'base64' ? fromBase64(text) : fromCharacters(text);
}

const SAMPLE = 512;
const FEW_CHARACTERS = 11;

/** Paths and long names are made of the letters of base64 too, but change case far less often. */
function isScrambled(text: string): boolean {
  const sample = text.slice(0, SAMPLE);
  return !UUID_IN.test(sample) && (sample.match(/[A-Z]+|[a-z]+|\d+/g)?.length ?? 0) > 0.4 * sample.length;
}

function looksEncrypted(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, SAMPLE);
  const shareOf = (test: (byte: number, index: number) => boolean): number =>
    sample.filter(test).length / sample.length;
  // Sorted numbers are no ciphertext.
  const rising = shareOf((byte, index) => byte > (sample[index - 1] ?? 255));
  if (rising < 0.25 || rising > 0.75) return false;
  // Text mixed with a key of text, by XOR, has only seven bits.
  const values = sample.every((byte) => byte < 128) ? 96 : 256;
  if (values < 256 && shareOf((byte) => byte < 32) < 0.1) return false;
  return new Set(sample).size > 0.65 * values * (1 - Math.exp(-sample.length / values));
}

/** Whether it looks random, and is no file, and no encoding or compression that can be undone. */
export function isOpaque(run: Run): boolean {
  if (run.encoding === 'base64' && !isScrambled(run.text)) return false;
  const bytes = bytesOf(run);
  if (FILE.test(toCharacters(bytes.subarray(0, 12))) || !looksEncrypted(bytes)) return false;
  let readable = 0;
  visitLayers(run.text, '', {
    text(layer) {
      // Now and then random bytes pass for a compressed stream, which then repeats a few characters.
      const isVaried = new Set(layer.slice(0, SAMPLE)).size > FEW_CHARACTERS;
      if (isVaried && !run.text.includes(layer) && !CONTROL.test(layer)) readable += layer.length;
    },
    field: (name) => void (readable += name.length + 4),
  });
  return readable < run.size / 2;
}
