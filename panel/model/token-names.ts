import type { TokenKind } from '../../src/core/schema/terms.js';
import { hintedKind } from '../../src/core/tokens/names.js';
import type { PanelSettings } from '../state/preferences.js';

type Names = Pick<PanelSettings, 'tokenNames' | 'notTokens'>;

/** The kind for a name that was listed without one. */
export const guessedKind = (name: string): TokenKind => hintedKind(name) ?? 'access';

export function withNotTokens({ notTokens }: Names, names: string[]): Partial<Names> {
  return { notTokens: [...new Set([...notTokens, ...names])] };
}

export function withoutNotToken({ notTokens }: Names, name: string): Partial<Names> {
  return { notTokens: notTokens.filter((other) => other !== name) };
}

export function namesWithKinds({ tokenNames }: Names): [name: string, kind: TokenKind | undefined][] {
  return Array.isArray(tokenNames) ? tokenNames.map((name) => [name, undefined]) : Object.entries(tokenNames);
}

/** The settings take names either all with kinds or all without. */
function toSetting(entries: [string, TokenKind | undefined][]): Names['tokenNames'] {
  if (entries.every(([, kind]) => kind === undefined)) return entries.map(([name]) => name);
  return Object.fromEntries(entries.map(([name, kind]) => [name, kind ?? guessedKind(name)]));
}

export function withoutTokenName(settings: Names, name: string): Partial<Names> {
  return { tokenNames: toSetting(namesWithKinds(settings).filter(([other]) => other !== name)) };
}

/** Naming a token also takes back an earlier "not a token" for that name. */
export function withTokenName(settings: Names, name: string, kind: TokenKind | undefined): Partial<Names> {
  const others = namesWithKinds(settings).filter(([other]) => other !== name);
  return { ...withoutNotToken(settings, name), tokenNames: toSetting([...others, [name, kind]]) };
}
