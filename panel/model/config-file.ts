import { settingsSchema } from '../../src/core/schema/settings.js';
import type { PanelSettings } from '../state/preferences.js';

const DEFAULTS: Record<string, unknown> = settingsSchema.parse({});

/** The settings that differ from the defaults. The origins allowed for active checks are left out. */
export function changedSettings({
  activeOrigins: _kept,
  ...settings
}: PanelSettings): Partial<PanelSettings> {
  return Object.fromEntries(
    Object.entries(settings).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(DEFAULTS[name]),
    ),
  );
}

export function toConfig(settings: PanelSettings): object {
  return {
    $schema: './node_modules/tokentrail/config.schema.json',
    version: 1,
    ...changedSettings(settings),
  };
}
