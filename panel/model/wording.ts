import { SURFACE_TABLE } from '../../src/core/schema/surfaces.js';
import type { Lane } from '../../src/core/schema/report.js';
import type { Severity, Surface, TokenKind } from '../../src/core/schema/terms.js';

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

export const KIND_NAMES: Record<TokenKind, string> = {
  refresh: 'Refresh token',
  session: 'Session token',
  access: 'Access token',
  id: 'ID token',
  password: 'Password',
  link: 'Link secret',
  csrf: 'CSRF token',
};

export const LANE_NAMES: Record<Lane, string> = {
  server: 'Server',
  page: 'Page',
  store: 'Stores',
  worker: 'Workers',
  'other-origin': 'Other origins',
};

export const CONFIDENCE_NOTES = {
  confirmed: 'Confirmed: traced from where it was issued or used',
  likely: 'Likely: recognised by its shape or name',
};

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
