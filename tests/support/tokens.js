import { createHash, randomUUID } from 'node:crypto';

let seed = randomUUID();
let drawn = 0;

/** Makes the tokens that follow the same on every run. */
export function seedTokens(text) {
  seed = text;
  drawn = 0;
}

export const opaque = (bytes = 24) =>
  createHash('shake256', { outputLength: bytes }).update(`${seed} ${drawn++}`).digest('base64url');

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

export function jwt(claims = {}, header = {}) {
  const iat = Math.floor(Date.now() / 1000);
  const payload = { sub: 'user-1', iat, exp: iat + 300, ...claims };
  return `${encode({ alg: 'HS256', typ: 'JWT', ...header })}.${encode(payload)}.${opaque(32)}`;
}
