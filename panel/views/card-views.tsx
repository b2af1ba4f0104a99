import type { VNode } from 'preact';
import { CookieCard } from '../components/cookie-card.js';
import type { Children } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { WorkerCard } from '../components/worker-card.js';
import { EmptyState } from './empty-state.js';

/** A view that scrolls as a whole. It takes the focus, so that the keyboard can scroll it. */
export function Page({ children }: Children): VNode {
  return (
    <div class="page" tabIndex={0}>
      <div>{children}</div>
    </div>
  );
}

export function CookiesView(): VNode {
  const { cookies } = useReport().report;
  if (cookies.length === 0) {
    return (
      <EmptyState icon="cookie" title="No login cookie seen">
        <p>
          A cookie that holds a token appears here with a check of each attribute. Log in to see it being set.
        </p>
      </EmptyState>
    );
  }
  return (
    <Page>
      <div class="section">
        {cookies.map((cookie) => (
          <CookieCard cookie={cookie} />
        ))}
      </div>
    </Page>
  );
}

export function WorkersView(): VNode {
  const { serviceWorkers } = useReport().report;
  if (serviceWorkers.length === 0) {
    return (
      <EmptyState icon="worker" title="No service worker seen">
        <p>
          A service worker that the app registers appears here with its scope and the pages that it controls.
        </p>
      </EmptyState>
    );
  }
  return (
    <Page>
      <div class="section">
        {serviceWorkers.map((worker) => (
          <WorkerCard worker={worker} />
        ))}
        <p class="muted">
          Whatever its scope, a service worker can read all of its origin's IndexedDB and caches.
        </p>
      </div>
    </Page>
  );
}
