import type { VNode } from 'preact';
import { Icon, type IconName } from '../components/icon.js';
import { moveByKey } from '../controls/keys.js';
import type { ViewName } from '../state/navigation.js';
import { usePanel } from '../state/panel.js';

export const VIEW_TITLES: Record<ViewName, string> = {
  fixes: 'Fixes',
  findings: 'Findings',
  trail: 'Trail',
  tokens: 'Tokens',
  checklist: 'Checklist',
  cookies: 'Cookies',
  workers: 'Workers',
  settings: 'Settings',
};

/** These tabs shrink to an icon in a narrow panel. */
const TAB_ICONS: Partial<Record<ViewName, IconName>> = {
  cookies: 'cookie',
  workers: 'worker',
  settings: 'settings',
};

const VIEW_NAMES = Object.keys(VIEW_TITLES) as ViewName[];

export function ViewTabs(): VNode {
  const { navigation, scope } = usePanel();
  const current = navigation.view.value;
  const report = scope.value?.report;
  const counts: Partial<Record<ViewName, number>> = {
    fixes: scope.value?.fixes.length,
    findings: report?.findings.length,
    tokens: report?.tokens.length,
    cookies: report?.cookies.length,
    workers: report?.serviceWorkers.length,
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const at = VIEW_NAMES.indexOf(current);
    moveByKey(event, { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }, (to) => {
      navigation.view.value = VIEW_NAMES.at(to % VIEW_NAMES.length) ?? current;
      document.getElementById(`tab-${navigation.view.value}`)?.focus();
    });
  };

  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
      {VIEW_NAMES.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          id={`tab-${name}`}
          title={TAB_ICONS[name] && VIEW_TITLES[name]}
          aria-controls="view"
          aria-selected={name === current}
          tabIndex={name === current ? 0 : -1}
          onClick={() => (navigation.view.value = name)}
        >
          {TAB_ICONS[name] && <Icon name={TAB_ICONS[name]} />}
          <span class="tab-title">{VIEW_TITLES[name]}</span>{' '}
          {Boolean(counts[name]) && <span class="count">{counts[name]}</span>}
        </button>
      ))}
    </div>
  );
}
