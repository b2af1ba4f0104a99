import type { Facts } from '../facts.js';
import type { Coverage } from '../schema/report.js';
import { SURFACE_TABLE, SURFACES, type Sensor } from '../schema/surfaces.js';

export const NO_PAGE =
  'No page was watched: the tab showed no http or https document that the extension may run in.';
export const NO_REQUESTS = {
  key: 'no-requests',
  // The requests teach which values are tokens, so no search is complete without them.
  surfaces: SURFACES,
  reason:
    "Chrome hid this page's requests from TokenTrail. It does so when another browser context closes just after the page's was made. Start the browser with launch() from tokentrail, or give each parallel test its own browser.",
};
const MOST_REASONS = 4;
const SILENT: Record<Sensor, string> = {
  hooks: "What the page's scripts do there was not watched.",
  sweep: 'TokenTrail has not finished scanning it.',
  network: 'Requests were not watched.',
};

/** A surface is watched once each of its sensors has said so, and while nothing there was skipped. */
export function coverageOf({ frameOrigins, covered, gaps }: Facts): Coverage[] {
  return SURFACES.map((surface): Coverage => {
    if (frameOrigins.length === 0) return { surface, status: 'unwatched', reason: NO_PAGE };
    const sensors: readonly Sensor[] = SURFACE_TABLE[surface].sensors;
    const silent = sensors.filter((sensor) => !covered[sensor]?.includes(surface));
    const skipped = Object.values(gaps).filter(({ surfaces }) => surfaces.includes(surface));
    const reasons = [
      ...new Set([...skipped.map(({ reason }) => reason), ...silent.map((sensor) => SILENT[sensor])]),
    ];
    if (reasons.length === 0) return { surface, status: 'watched' };
    const more =
      reasons.length > MOST_REASONS ? ` There are ${reasons.length - MOST_REASONS} more reasons.` : '';
    const status = silent.length === sensors.length ? 'unwatched' : 'partial';
    return { surface, status, reason: reasons.slice(0, MOST_REASONS).join(' ') + more };
  });
}
