// The API behind the app, which has tokens of its own.
import { randomBytes } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';

const key = () => new TextEncoder().encode(process.env.AUTH_SECRET);
// Each route is its own bundle, so they share state through a global.
const refreshTokens = (globalThis.refreshTokens ??= new Set());

const newAccessToken = () =>
  new SignJWT({ sub: '1' })
    .setProtectedHeader({ alg: 'HS256' })
    .setIssuedAt()
    .setExpirationTime('15m')
    .sign(key());

export async function issueTokens() {
  const refreshToken = randomBytes(36).toString('base64url');
  refreshTokens.add(refreshToken);
  return { accessToken: await newAccessToken(), refreshToken };
}

export async function refresh(refreshToken) {
  return refreshTokens.has(refreshToken) ? newAccessToken() : undefined;
}

export function accepts(accessToken) {
  return jwtVerify(accessToken, key()).then(Boolean, () => false);
}
