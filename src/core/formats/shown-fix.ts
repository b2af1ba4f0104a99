import type { Finding, Fix } from '../schema/report.js';
import { isAtLeast } from '../schema/terms.js';
import { plural } from './wording.js';

/** A fix with its findings looked up, as the formats and the panel show it. */
export interface ShownFix extends Fix {
  findings: Finding[];
  /** The finding that shows the cause. */
  lead: Finding;
  proof?: string;
}

export function withFindings(fixes: readonly Fix[], all: readonly Finding[]): ShownFix[] {
  const byId = new Map(all.map((finding) => [finding.id, finding]));
  return fixes.flatMap((fix) => {
    const findings = fix.findingIds.flatMap((id) => byId.get(id) ?? []);
    const [lead] = findings;
    return lead ? { ...fix, findings, lead, proof: findings.find(({ proof }) => proof)?.proof } : [];
  });
}

/** Such as "2 things to change, and 3 smaller ones". */
export function countFixes(fixes: readonly Fix[]): string {
  const major = fixes.filter(({ severity }) => isAtLeast(severity, 'medium')).length;
  const minor = fixes.length - major;
  if (major === 0) return `${plural(minor, 'small thing')} to change`;
  return `${plural(major, 'thing')} to change${minor > 0 ? `, and ${plural(minor, 'smaller one')}` : ''}`;
}

/** The first finding at each place. A service worker's finding is at the store that it used. */
export function distinctPlaces(findings: readonly Finding[]): Finding[] {
  const places = new Map<string, Finding>();
  const locations = new Set<string>();
  for (const finding of findings) {
    const { surface, location } = finding;
    const isNew =
      surface === 'serviceWorker' ? !locations.has(location) : !places.has(`${surface} ${location}`);
    if (isNew) places.set(`${surface} ${location}`, finding);
    locations.add(location);
  }
  return [...places.values()];
}

/** What else the fix removes. */
export function otherTitles({ findings, lead }: ShownFix): string[] {
  return [...new Set(findings.filter(({ rule }) => rule !== lead.rule).map(({ title }) => title))];
}
