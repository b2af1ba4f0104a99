import { HIDDEN } from '../core/tokens/unguessable.js';

function patternOf(secret: string): string {
  const spellings = [
    secret,
    encodeURIComponent(secret),
    new URLSearchParams({ _: secret }).toString().slice('_='.length),
    JSON.stringify(secret).slice(1, -1),
    Buffer.from(secret).toString('base64').replace(/=+$/, ''),
  ];
  return spellings
    .map((spelling) =>
      spelling
        .trim()
        .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
        .replace(/\s+/g, '\\s+'),
    )
    .join('|');
}

/** Hides passwords and codes in text from a page or a script, which may echo them in any letter case. */
export function hideSecrets(text: string, secrets: readonly (string | undefined)[]): string {
  const patterns = secrets
    .filter((secret): secret is string => Boolean(secret?.trim()))
    .sort((a, b) => b.length - a.length)
    .map(patternOf);
  return patterns.length > 0 ? text.replace(new RegExp(patterns.join('|'), 'gi'), HIDDEN) : text;
}
