import type { ComponentChildren, VNode } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { checklistOf } from '../../src/core/formats/outcome.js';
import { printable } from '../../src/core/formats/wording.js';
import type { SavedReport } from '../../src/core/schema/report.js';
import { ActiveResults } from '../components/active-results.js';
import { Checklist, PagePolicies } from '../components/checklist.js';
import { CookieCard } from '../components/cookie-card.js';
import { CoverageTable } from '../components/coverage-table.js';
import { ReportContext, useReport } from '../components/report-context.js';
import { WorkerCard } from '../components/worker-card.js';
import logo from '../icon.svg?raw';
import { indexReport, type ReportIndex } from '../model/report-index.js';
import { duration, utcTime } from '../model/time.js';
import baseStyles from '../styles/base.css?raw';
import componentStyles from '../styles/components.css?raw';
import reportStyles from '../styles/report.css?raw';
import trailStyles from '../styles/trail.css?raw';
import { FindingList, FixList, Overview, StaleBaseline, Trails } from './sections.js';

const STYLES = [baseStyles, componentStyles, trailStyles, reportStyles].join('\n');
const LOGO_URL = `data:image/svg+xml,${encodeURIComponent(logo)}`;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'";

/** Each section's title and content, without those that have nothing to say. */
function sectionsOf({ report, fixes }: ReportIndex, unfolded: boolean): [string, ComponentChildren][] {
  const { findings, accepted, checklist, activeChecks, cookies, serviceWorkers, staleBaseline } = report;
  const sections = {
    Fixes: fixes.length > 0 && <FixList fixes={fixes} />,
    Findings: findings.length > 0 && <FindingList findings={findings} unfolded={unfolded} />,
    Checklist: checklist.length > 0 && <Checklist checks={checklistOf(report)} />,
    'Active checks': activeChecks && <ActiveResults results={activeChecks} />,
    Trails: report.tokens.length > 0 && <Trails />,
    Cookies: cookies.length > 0 && cookies.map((cookie) => <CookieCard cookie={cookie} />),
    Workers: serviceWorkers.length > 0 && serviceWorkers.map((worker) => <WorkerCard worker={worker} />),
    Policies: <PagePolicies policies={report.policies} />,
    Accepted: accepted.length > 0 && <FindingList findings={accepted} unfolded={unfolded} />,
    'Unused baseline entries': staleBaseline.length > 0 && <StaleBaseline entries={staleBaseline} />,
    Coverage: (
      <div class="card">
        <CoverageTable coverage={report.coverage} />
      </div>
    ),
  };
  return Object.entries(sections).filter(([, content]) => content);
}

const slugOf = (title: string): string => title.toLowerCase().replaceAll(' ', '-');

function ReportDocument({ unfolded }: { unfolded: boolean }): VNode {
  const scope = useReport();
  const { report } = scope;
  const sections = sectionsOf(scope, unfolded);
  const url = printable(report.url);
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content={POLICY} />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`TokenTrail report: ${url}`}</title>
        <link rel="icon" href={LOGO_URL} />
        <style dangerouslySetInnerHTML={{ __html: STYLES }} />
      </head>
      <body>
        <header class="masthead">
          <img src={LOGO_URL} alt="" width="44" height="44" />
          <div>
            <h1>TokenTrail report</h1>
            <p>{url}</p>
            <p class="muted">
              {utcTime(report.startedAt)} · audited for {duration(report.generatedAt - report.startedAt)}
            </p>
          </div>
        </header>
        <nav aria-label="Sections">
          {sections.map(([title]) => (
            <a href={`#${slugOf(title)}`}>{title}</a>
          ))}
        </nav>
        <main>
          <Overview />
          {sections.map(([title, content]) => (
            <section class="section" id={slugOf(title)}>
              <h2>{title}</h2>
              {content}
            </section>
          ))}
        </main>
        <footer class="muted">
          Made by TokenTrail {printable(report.tool.version)}. Tokens appear by label, never by value.
        </footer>
      </body>
    </html>
  );
}

/** One static file: it has no script and loads nothing. `unfolded` shows the findings without a click. */
export function renderHtmlReport(report: SavedReport, unfolded = false): string {
  const scope = { ...indexReport(report), now: { value: report.generatedAt } };
  const markup = renderToString(
    <ReportContext.Provider value={scope}>
      <ReportDocument unfolded={unfolded} />
    </ReportContext.Provider>,
  );
  return `<!doctype html>\n${markup}\n`;
}
