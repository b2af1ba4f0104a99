import type { VNode } from 'preact';
import { printable } from '../../src/core/formats/wording.js';
import type { ServiceWorkerInfo } from '../../src/core/schema/report.js';
import { originOf } from '../model/urls.js';
import { capitalised } from '../model/wording.js';
import { StatusBadge } from './badges.js';
import { Icon } from './icon.js';
import { FindingLinks } from './links.js';
import { Code, Fact, Facts } from './primitives.js';
import { useReport } from './report-context.js';

function Urls({ urls }: { urls: string[] }): VNode {
  if (urls.length === 0) return <>None</>;
  return (
    <ul class="plain-list">
      {urls.map((url) => (
        <li>{printable(url)}</li>
      ))}
    </ul>
  );
}

function fetchHandling(hasFetchHandler: boolean | null): string {
  if (hasFetchHandler === null) return 'Unknown: its script could not be read';
  return hasFetchHandler ? 'Yes: it sees every request of the pages it controls' : 'No';
}

export function WorkerCard({ worker }: { worker: ServiceWorkerInfo }): VNode {
  const origin = originOf(worker.scriptUrl);
  const path = worker.scriptUrl.slice(origin.length);
  const findings = [...useReport().findings.values()].filter(
    (finding) =>
      finding.worker === worker.scriptUrl ||
      (finding.surface === 'serviceWorker' && finding.origin === origin && finding.location.includes(path)),
  );
  return (
    <div class="card">
      <div class="card-head">
        <Icon name="worker" />
        <h3>{printable(worker.scriptUrl)}</h3>
        <span class="tag">{printable(capitalised(worker.state))}</span>
      </div>
      <div class="card-body">
        <Facts>
          <Fact name="Scope">
            <Code text={worker.scope} />{' '}
            {worker.scopeWidened && <span class="tag strong">Wider than the script's folder</span>}
          </Fact>
          <Fact name="Fetch handler">{fetchHandling(worker.hasFetchHandler)}</Fact>
          <Fact name="Controls">
            <Urls urls={worker.controlledPages} />
          </Fact>
          <Fact name="Imports">
            <Urls urls={worker.imports} />
          </Fact>
          <Fact name="Its running code">
            <StatusBadge status={worker.watchedInside ? 'watched' : 'unwatched'} />
          </Fact>
        </Facts>
        <FindingLinks findings={findings} />
      </div>
    </div>
  );
}
