import type { VNode } from 'preact';
import { distinctPlaces, type ShownFix } from '../../src/core/formats/shown-fix.js';
import { plural, printable } from '../../src/core/formats/wording.js';
import { Culprit, Place, Proof } from './evidence.js';
import { FindingLinks } from './links.js';
import { Part } from './primitives.js';

const MOST_PLACES = 5;
const MOST_FINDINGS = 50;

export function FixDetails({ fix }: { fix: ShownFix }): VNode {
  const { lead, findings, advice, change, localhostNote, proof } = fix;
  const places = distinctPlaces(findings);
  return (
    <div class="details">
      <p class="lede">{printable(lead.summary)}</p>
      <Proof proof={proof} />
      <Part title="What to change" kind="callout advice">
        {advice.map((text) => (
          <p>{printable(text)}</p>
        ))}
        {change && <pre>{change.split('\n').map(printable).join('\n')}</pre>}
      </Part>
      {localhostNote && <p class="callout tone-info">{printable(localhostNote)}</p>}
      <Part title="Where">
        <div class="places">
          {places.slice(0, MOST_PLACES).map((finding) => (
            <div key={finding.id}>
              <p>
                <Place finding={finding} />
              </p>
              <Culprit finding={finding} />
            </div>
          ))}
          {places.length > MOST_PLACES && (
            <p class="muted">And {plural(places.length - MOST_PLACES, 'more place')}.</p>
          )}
        </div>
      </Part>
      <Part title="Why it matters">
        <p>{printable(lead.why)}</p>
      </Part>
      <Part title={`This removes ${plural(findings.length, 'finding')}`}>
        <FindingLinks findings={findings.slice(0, MOST_FINDINGS)} />
        {findings.length > MOST_FINDINGS && <p class="muted">The list of findings has the others.</p>}
      </Part>
    </div>
  );
}
