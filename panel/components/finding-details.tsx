import type { VNode } from 'preact';
import { setterOf } from '../../src/core/fixes/cookies.js';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { Finding } from '../../src/core/schema/report.js';
import { lookUp, type ListedFinding } from '../model/report-index.js';
import { elapsed } from '../model/time.js';
import { CONFIDENCE_NOTES, KIND_NAMES } from '../model/wording.js';
import { CallStack } from './call-stack.js';
import { Culprit, Place, Proof } from './evidence.js';
import { SourceLink, TokenLink } from './links.js';
import { Code, Fact, Facts, Part } from './primitives.js';
import { useReport } from './report-context.js';

function sightings({ count, firstSeen, lastSeen }: Finding, startedAt: number): string {
  const first = elapsed(firstSeen, startedAt);
  if (count <= 1) return `Once, ${first} into the audit`;
  return `${plural(count, 'time')}, from ${first} to ${elapsed(lastSeen, startedAt)} into the audit`;
}

function FindingFacts({ finding }: { finding: Finding }): VNode {
  const { report, tokens } = useReport();
  const known = lookUp(tokens, finding.tokenIds);
  return (
    <Facts>
      <Fact name="Place">
        <Place finding={finding} />
      </Fact>
      <Fact name="Origin">{printable(finding.origin)}</Fact>
      {finding.worker && <Fact name="Worker">{printable(finding.worker)}</Fact>}
      {finding.sdk && <Fact name="Library">{printable(finding.sdk)}</Fact>}
      {(known.length > 0 || finding.tokenKinds.length > 0) && (
        <Fact name="Tokens">
          <span class="inline-list">
            {known.map((token) => (
              <TokenLink key={token.id} token={token} />
            ))}
            {finding.tokenKinds
              .filter((kind) => !known.some((token) => token.kind === kind))
              .map((kind) => (
                <span key={kind}>{KIND_NAMES[kind]}</span>
              ))}
          </span>
        </Fact>
      )}
      <Fact name="Evidence">{CONFIDENCE_NOTES[finding.confidence]}</Fact>
      <Fact name="Seen">{sightings(finding, report.startedAt)}</Fact>
    </Facts>
  );
}

export function FindingDetails({ finding }: { finding: ListedFinding }): VNode {
  const isServers = setterOf(finding, useReport().report.cookies) !== undefined;
  const lead = isServers ? undefined : (finding.frame ?? finding.stack[0]);
  return (
    <div class="details">
      {finding.reason !== undefined && (
        <Part title="Accepted because" kind="callout tone-info">
          <p>{printable(finding.reason)}</p>
        </Part>
      )}
      <p class="lede">{printable(finding.summary)}</p>
      <Proof proof={finding.proof} />
      <FindingFacts finding={finding} />
      {isServers && (
        <Part title="On your server">
          <Culprit finding={finding} />
        </Part>
      )}
      {lead && (
        <Part title={lead.library ? 'Called from a library' : 'In your code'}>
          <CallStack lead={lead} stack={finding.stack} />
        </Part>
      )}
      <Part title="Why it matters">
        <p>{printable(finding.why)}</p>
      </Part>
      <Part title="How to fix it" kind="callout advice">
        <p>{printable(finding.fix)}</p>
      </Part>
      <Facts>
        <Fact name="Rule">
          <Code text={finding.rule} />
        </Fact>
        <Fact name="Finding id">
          <Code text={finding.id} />
        </Fact>
        {finding.sources.length > 0 && (
          <Fact name="Sources">
            <ul class="plain-list">
              {finding.sources.map((source) => (
                <li>
                  <SourceLink source={source} />
                </li>
              ))}
            </ul>
          </Fact>
        )}
      </Facts>
    </div>
  );
}
