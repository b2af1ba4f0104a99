import { base64Head, byteLengthOf } from '../bytes.js';
import { onResult } from '../hook.js';
import { getter, Notes } from '../originals.js';
import { field } from '../outbox.js';
import { serialize, type Serialized } from '../serialize.js';
import { emitValue } from '../values.js';

const HEAD_BYTES = 16;
const isExtractable = getter<boolean>('CryptoKey', 'extractable');

/** Keys made from material that script held. Script can make them again, extractable or not. */
const fromScript = new Notes<boolean>();

const isReachable = (key: unknown): boolean => isExtractable(key) || fromScript.get(key) === true;

/** Ties the start of a ciphertext to its plaintext, so that the ciphertext can be traced. */
function report(key: unknown, plaintext: Serialized, ciphertext: unknown): void {
  if (byteLengthOf(ciphertext) < HEAD_BYTES) return;
  const fields = `${field('head', base64Head(ciphertext, HEAD_BYTES))},"reachable":${isReachable(key)}`;
  // Apps also encrypt whole files. The ciphertext of one that is too large is a gap where it is stored.
  plaintext.limit = '';
  emitValue({ type: 'cipher', surface: 'localStorage', place: '', fields }, plaintext, '');
}

export function watchWebCrypto(): void {
  onResult('SubtleCrypto', 'importKey', () => (key) => fromScript.set(key, true));
  onResult('SubtleCrypto', 'deriveKey', (_, args) => (key) => fromScript.set(key, isReachable(args[1])));
  onResult('SubtleCrypto', 'unwrapKey', (_, args) => (key) => fromScript.set(key, isReachable(args[2])));
  onResult('SubtleCrypto', 'encrypt', (_, args) => {
    const plaintext = serialize(args[2]);
    return (ciphertext) => report(args[1], plaintext, ciphertext);
  });
  onResult(
    'SubtleCrypto',
    'decrypt',
    (_, args) => (plaintext) => report(args[1], serialize(plaintext), args[2]),
  );
}
