import { randomBytes } from 'node:crypto';
import CryptoJS from 'crypto-js';

export const KEY = 'a-key-in-the-bundle';
export const BUNDLE = `const quote=/["']/;export const store=make({id:"root"},'${KEY}',"other");`;

export const seal = (value, key = KEY) =>
  CryptoJS.AES.encrypt(typeof value === 'string' ? value : JSON.stringify(value), key).toString();

/** Stands for a cipher that TokenTrail does not know. */
export const noise = (size, encoding = 'base64') => randomBytes(size).toString(encoding);

/** Does what the browser side does when the engine asks for a key. Returns how many slices it took. */
export function searchKeys(audit, texts = [BUNDLE], origin = audit.facts.appOrigins[0]) {
  audit.take({ type: 'key-scripts', origin, texts });
  let slices = 1;
  while (audit.take({ type: 'try-keys' }).keys) slices++;
  return slices;
}

export const sweep = (audit, entries) =>
  audit.observe({ type: 'area', surface: 'localStorage', entries: Object.entries(entries) });
