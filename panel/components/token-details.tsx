import type { VNode } from 'preact';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { Token } from '../../src/core/schema/report.js';
import { withoutScheme } from '../model/urls.js';
import { findingsOf, lookUp } from '../model/report-index.js';
import { timeLeft, utcTime } from '../model/time.js';
import { CONFIDENCE_NOTES, KIND_NAMES, SURFACE_NAMES } from '../model/wording.js';
import { Proof } from './evidence.js';
import { FindingLinks, TokenLink } from './links.js';
import { Code, Fact, Facts, Part } from './primitives.js';
import { useReport } from './report-context.js';

const TIME_CLAIMS = new Set(['exp', 'iat', 'nbf', 'auth_time']);

/** A password's length is a secret too. */
export function formatOf(token: Token): string {
  if (token.kind === 'password') return 'Typed by the user';
  return token.format === 'opaque' ? plural(token.length, 'character') : token.format.toUpperCase();
}

/** A component of its own, so that a tick of the clock redraws only this text. */
export function TimeLeft({ token }: { token: Token }): VNode {
  const { now } = useReport();
  return <>{token.kind !== 'password' && timeLeft(token.expiresAt, now.value)}</>;
}

function Claims({ claims, withheld = [] }: { claims: Record<string, unknown>; withheld?: string[] }): VNode {
  return (
    <div class="claims">
      <Facts>
        {Object.entries(claims).map(([name, value]) => (
          <Fact name={name}>
            {printable(JSON.stringify(value) ?? '')}
            {TIME_CLAIMS.has(name) && typeof value === 'number' && (
              <span class="muted"> {utcTime(value * 1000)}</span>
            )}
          </Fact>
        ))}
        {withheld.map((name) => (
          <Fact name={name}>
            <i class="muted">withheld: may be personal</i>
          </Fact>
        ))}
      </Facts>
    </div>
  );
}

function Places({ token }: { token: Token }): VNode {
  if (token.places.length === 0) return <p class="muted">It was not found stored anywhere.</p>;
  return (
    <ul class="plain-list">
      {token.places.map(({ surface, location, origin }) => (
        <li>
          {SURFACE_NAMES[surface]} <Code text={location} />{' '}
          <span class="muted">{printable(withoutScheme(origin))}</span>
        </li>
      ))}
    </ul>
  );
}

function IssueFacts({ token }: { token: Token }): VNode {
  return (
    <>
      <Fact name="Format">
        {formatOf(token)}
        {token.format !== 'opaque' && `, ${plural(token.length, 'character')}`}
      </Fact>
      <Fact name="Issuer">{token.issuer === null ? 'Not seen being issued' : printable(token.issuer)}</Fact>
      <Fact name="Expiry">
        <TimeLeft token={token} />
        {token.expiresAt !== null && <span class="muted"> ({utcTime(token.expiresAt)})</span>}
      </Fact>
    </>
  );
}

function Reasons({ token: { reasons = [], confidence } }: { token: Token }): VNode {
  return (
    <Part title="Why it counts as a token">
      <ul class="reasons">
        {(reasons.length > 0 ? reasons : [CONFIDENCE_NOTES[confidence]]).map((reason) => (
          <li>{printable(reason)}</li>
        ))}
      </ul>
    </Part>
  );
}

export function TokenDetails({ token }: { token: Token }): VNode {
  const scope = useReport();
  const [successor] = lookUp(scope.tokens, [token.successor]);
  const names = token.names ?? [];
  const raised = findingsOf(scope, token);
  return (
    <div class="details">
      <Reasons token={token} />
      <Proof proof={token.proof} tone="info" />
      <Facts>
        <Fact name="Kind">
          {KIND_NAMES[token.kind]}
          {token.confidence === 'likely' && ' (likely)'}
        </Fact>
        {names.length > 0 && (
          <Fact name="Known as">
            <span class="inline-list">
              {names.map((name) => (
                <Code text={name} />
              ))}
            </span>
          </Fact>
        )}
        {token.kind !== 'password' && <IssueFacts token={token} />}
        {successor && (
          <Fact name="Replaced by">
            <TokenLink token={successor} />
          </Fact>
        )}
      </Facts>
      <Part title="Where it lives now">
        <Places token={token} />
      </Part>
      {token.jwt && (
        <>
          <Part title="JWT header">
            <Claims claims={token.jwt.header} />
          </Part>
          <Part title="JWT claims">
            <Claims claims={token.jwt.claims} withheld={token.jwt.withheld} />
          </Part>
        </>
      )}
      {raised.length > 0 && (
        <Part title="Findings">
          <FindingLinks findings={raised} />
        </Part>
      )}
    </div>
  );
}
