import { cbc } from '@noble/ciphers/aes';
import { md5 } from '@noble/hashes/legacy';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils';
import core, { type Cipher, type WordArray } from 'crypto-js/core.js';
import rabbit from 'crypto-js/rabbit.js';
import rc4 from 'crypto-js/rc4.js';
import tripleDes from 'crypto-js/tripledes.js';
import { asPlaintext, mayBeText, unpad } from './plaintext.js';

/** The envelope that crypto-js and OpenSSL write for a passphrase: "Salted__", 8 bytes of salt, the ciphertext. */

export const ENVELOPE_HEADER = 16;

interface Scheme {
  keySize: number;
  ivSize: number;
  /** 1 for a stream cipher, which has no padding. */
  blockSize: number;
  decrypt(body: Uint8Array, key: Uint8Array, iv: Uint8Array): Uint8Array;
}

function toWords(bytes: Uint8Array): WordArray {
  const words = Array.from({ length: Math.ceil(bytes.length / 4) }, () => 0);
  bytes.forEach((byte, index) => ((words[index >> 2] as number) |= byte << (24 - 8 * (index & 3))));
  return core.lib.WordArray.create(words, bytes.length);
}

const withCryptoJs =
  (cipher: Cipher): Scheme['decrypt'] =>
  (body, key, iv) => {
    const options = { iv: toWords(iv), padding: { unpad() {} } };
    const { words } = cipher.decrypt({ ciphertext: toWords(body) }, toWords(key), options);
    return body.map((_, index) => (words[index >> 2] as number) >>> (24 - 8 * (index & 3)));
  };

const AES: Scheme = {
  keySize: 32,
  ivSize: 16,
  blockSize: 16,
  decrypt: (body, key, iv) => cbc(key, iv, { disablePadding: true }).decrypt(body),
};

/** The others that secure-ls offers. The envelope does not name its cipher. */
const RARE: Scheme[] = [
  { keySize: 24, ivSize: 8, blockSize: 8, decrypt: withCryptoJs(tripleDes) },
  { keySize: 16, ivSize: 8, blockSize: 1, decrypt: withCryptoJs(rabbit) },
  { keySize: 32, ivSize: 0, blockSize: 1, decrypt: withCryptoJs(rc4) },
];

/** OpenSSL's EVP_BytesToKey with MD5 and one round: enough bytes for any scheme's key and IV. */
function derive(passphrase: string, salt: Uint8Array): Uint8Array {
  const seed = concatBytes(utf8ToBytes(passphrase), salt);
  const first = md5(seed);
  const second = md5(concatBytes(first, seed));
  return concatBytes(first, second, md5(concatBytes(second, seed)));
}

function open(envelope: Uint8Array, passphrase: string, schemes: Scheme[]): string | undefined {
  const body = envelope.subarray(ENVELOPE_HEADER);
  const material = derive(passphrase, envelope.subarray(8, ENVELOPE_HEADER));
  for (const scheme of schemes) {
    const { keySize, ivSize, blockSize } = scheme;
    if (body.length % blockSize !== 0) continue;
    const [key, iv] = [material.slice(0, keySize), material.slice(keySize, keySize + ivSize)];
    // The start rules out nearly every wrong key, however long the rest is.
    if (body.length > 32 && !mayBeText(scheme.decrypt(body.subarray(0, 16), key, iv))) continue;
    const padded = scheme.decrypt(body, key, iv);
    const bytes = blockSize === 1 ? padded : unpad(padded);
    const text = bytes && asPlaintext(bytes);
    if (text !== undefined) return text;
  }
  return undefined;
}

export const openAesEnvelope = (envelope: Uint8Array, passphrase: string): string | undefined =>
  open(envelope, passphrase, [AES]);

export const openRareEnvelope = (envelope: Uint8Array, passphrase: string): string | undefined =>
  open(envelope, passphrase, RARE);
