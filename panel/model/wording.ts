import { SURFACE_TABLE } from '../../src/core/schema/surfaces.js';
import type { Lane } from '../../src/core/schema/report.js';
import { KIND_NOUNS, type Severity, type Surface, type TokenKind } from '../../src/core/schema/terms.js';

export const SEVERITY_NAMES: Record<Severity, string> = {
  critical: 'Critical',
  high: 'High',
  medium: 'Medium',
  low: 'Low',
  info: 'Info',
};

export const SURFACE_NAMES = Object.fromEntries(
  Object.entries(SURFACE_TABLE).map(([surface, { name }]) => [surface, name]),
) as Record<Surface, string>;

export const KIND_NAMES = Object.fromEntries(
  Object.entries(KIND_NOUNS).map(([kind, noun]) => [kind, capitalised(noun)]),
) as Record<TokenKind, string>;

export const LANE_NAMES: Record<Lane, string> = {
  server: 'Server',
  page: 'Page',
  store: 'Storage',
  worker: 'Workers',
  'other-origin': 'Other origins',
};

export const CONFIDENCE_NOTES = {
  confirmed: 'Confirmed: TokenTrail saw this value being issued or used',
  likely: 'Likely: it looks like a token, by its shape or its name',
};

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
