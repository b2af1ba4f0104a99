import { batch, signal } from '@preact/signals';
import type { Token } from '../../src/core/schema/report.js';
import type { Severity, Surface, TokenKind } from '../../src/core/schema/terms.js';
import type { ListedFinding } from '../model/report-index.js';

export type ViewName =
  'fixes' | 'findings' | 'trail' | 'tokens' | 'checklist' | 'cookies' | 'workers' | 'settings';

export type OpenDialog =
  | { kind: 'accept'; finding: ListedFinding }
  | { kind: 'not-a-token'; token: Token }
  | { kind: 'export' | 'active-checks' | 'name-token' };

/** What the user has typed and picked in one list. It outlives a switch of view. */
export class ListState<Filters extends object> {
  readonly filters;
  readonly selected = signal<string | null>(null);

  constructor(private readonly unfiltered: Filters & { query: string }) {
    this.filters = signal(unfiltered);
  }

  filter(change: Partial<Filters> | { query: string }): void {
    this.filters.value = { ...this.filters.value, ...change };
  }

  clearFilters(): void {
    this.filters.value = this.unfiltered;
  }
}

interface FindingFilters {
  severities: Severity[];
  surface: Surface | '';
  accepted: boolean;
}

export class Navigation {
  readonly view = signal<ViewName>('fixes');
  readonly dialog = signal<OpenDialog | null>(null);

  readonly fixes = new ListState<object>({ query: '' });
  readonly findings = new ListState<FindingFilters>({
    query: '',
    severities: [],
    surface: '',
    accepted: false,
  });
  readonly trail = new ListState<{ kind: TokenKind | ''; onlyFindings: boolean }>({
    query: '',
    kind: '',
    onlyFindings: false,
  });
  readonly tokens = new ListState<{ kind: TokenKind | '' }>({ query: '', kind: '' });

  /** Counts jumps, so that the list that was jumped to can take the focus. */
  readonly jumps = signal(0);

  /** Selects a row in another view, and drops any filter that could hide it. */
  jumpTo(view: 'findings' | 'trail' | 'tokens', key: string, accepted = false): void {
    batch(() => {
      this[view].clearFilters();
      if (view === 'findings') this.findings.filter({ accepted });
      this[view].selected.value = key;
      this.view.value = view;
      this.jumps.value++;
    });
  }

  /** Token ids start afresh in each report. */
  reset(): void {
    batch(() => {
      for (const list of [this.fixes, this.findings, this.trail, this.tokens]) {
        list.clearFilters();
        list.selected.value = null;
      }
    });
  }
}
