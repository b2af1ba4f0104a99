import { settingsSchema } from '../../src/core/schema/settings.js';
import { TOKEN_KINDS } from '../../src/core/schema/terms.js';
import type { PanelSettings } from '../state/preferences.js';
import { guessedKind } from './token-names.js';

export type ListSetting = 'trustedOrigins' | 'tokenEndpoints' | 'tokenNames' | 'notTokens' | 'activeOrigins';

const NAME_WITH_KIND = new RegExp(`^(.+?)\\s*=\\s*(${TOKEN_KINDS.join('|')})$`, 'i');

export function listToText(value: PanelSettings[ListSetting]): string {
  const lines = Array.isArray(value)
    ? value
    : Object.entries(value).map(([name, kind]) => `${name} = ${kind}`);
  return lines.join('\n');
}

/** The settings take names either all with kinds or all without. */
function tokenNames(lines: string[]): unknown {
  if (!lines.some((line) => line.includes('='))) return lines;
  return Object.fromEntries(
    lines.map((line) => {
      const match = NAME_WITH_KIND.exec(line);
      if (match) return [match[1], match[2]?.toLowerCase()];
      if (line.includes('=')) throw new Error(`"${line}": the kind must be one of ${TOKEN_KINDS.join(', ')}`);
      return [line, guessedKind(line)];
    }),
  );
}

/** One entry a line. Throws an error that quotes the first bad one. */
export function listFromText(name: ListSetting, text: string): Partial<PanelSettings> {
  const lines = [...new Set(text.split('\n').map((line) => line.trim()))].filter(Boolean);
  const wildcard = name === 'activeOrigins' && lines.find((line) => line.includes('*'));
  if (wildcard) throw new Error(`"${wildcard}": name the exact origin, without a wildcard`);
  const result = settingsSchema.shape[name].safeParse(name === 'tokenNames' ? tokenNames(lines) : lines);
  if (result.success) return { [name]: result.data };
  const [issue] = result.error.issues;
  throw new Error(`"${lines[Number(issue?.path[0])] ?? text}": ${issue?.message}`);
}

export function replayWaitFromText(text: string): Partial<PanelSettings> {
  const schema = settingsSchema.shape.replayWaitSeconds.unwrap();
  const result = schema.safeParse(text.trim() === '' ? NaN : Number(text));
  if (result.success) return { replayWaitSeconds: result.data };
  throw new Error(`"${text}": expected seconds from ${schema.minValue} to ${schema.maxValue}`);
}
