import type { VNode } from 'preact';
import { printable } from '../../src/core/formats/wording.js';
import { RULES } from '../../src/core/rules/index.js';
import type { RuleMetadata } from '../../src/core/rules/metadata.js';
import { Code } from '../components/primitives.js';
import { Button } from '../controls/button.js';
import { Choice } from '../controls/filter-bar.js';
import { listFromText, listToText, replayWaitFromText, type ListSetting } from '../model/setting-fields.js';
import { SEVERITY_NAMES } from '../model/wording.js';
import { usePanel } from '../state/panel.js';
import { Page } from './card-views.js';
import { SettingField } from './setting-field.js';

const LISTS: Record<ListSetting, { label: string; help: string; example: string }> = {
  trustedOrigins: {
    label: 'Trusted origins',
    help: 'Origins that may receive tokens, such as your own API. One per line.',
    example: 'https://*.example.com',
  },
  tokenEndpoints: {
    label: 'Token endpoints',
    help: 'URLs or paths that hand out tokens, if TokenTrail misses one. * stands for any text.',
    example: '/api/session',
  },
  tokenNames: {
    label: 'Token names',
    help: 'Further field, key, cookie or header names that hold a token, with its kind if you wish.',
    example: 'ticket = refresh',
  },
  notTokens: {
    label: 'Not tokens',
    help: 'Field, key, cookie or header names whose values are not tokens, whatever they look like.',
    example: 'tenant_id',
  },
  activeOrigins: {
    label: 'Origins for active checks',
    help: 'Origins other than localhost that you may test. Checks still run only when you start them.',
    example: 'https://staging.example.com',
  },
};

const GROUP_NAMES: Record<RuleMetadata['group'], string> = {
  storage: 'Storage',
  messages: 'Messages',
  cookies: 'Cookies',
  workers: 'Workers',
  transit: 'In transit',
  lifecycle: 'Life of a session',
};

function ListField({ name }: { name: ListSetting }): VNode {
  const stored = listToText(usePanel().preferences.current.value.settings[name]);
  return <SettingField {...LISTS[name]} stored={stored} parse={(text) => listFromText(name, text)} />;
}

function RuleSetting({ rule }: { rule: RuleMetadata }): VNode {
  const panel = usePanel();
  return (
    <li class="setting-row">
      <div title={rule.raisedWhen}>
        <p>{rule.title}</p>
        <p class="mono muted">{rule.id}</p>
      </div>
      <Choice
        label={`Severity of ${rule.id}`}
        value={panel.preferences.current.value.settings.rules[rule.id] ?? ''}
        unset={`Default (${rule.severity.replace('-', ' ')})`}
        names={{ ...SEVERITY_NAMES, off: 'Off' }}
        onChange={(severity) =>
          void panel.changeSettings(({ rules: { [rule.id]: _replaced, ...others } }) => ({
            rules: severity ? { ...others, [rule.id]: severity } : others,
          }))
        }
      />
    </li>
  );
}

function RuleGroup({ name, rules }: { name: string; rules: RuleMetadata[] }): VNode {
  const overrides = usePanel().preferences.current.value.settings.rules;
  const changed = rules.filter(({ id }) => overrides[id]).length;
  return (
    <details class="card">
      <summary class="card-head">
        {name} {changed > 0 && <span class="tag strong">{changed} changed</span>}
      </summary>
      <ul class="verdicts">
        {rules.map((rule) => (
          <RuleSetting key={rule.id} rule={rule} />
        ))}
      </ul>
    </details>
  );
}

function Acceptances(): VNode {
  const panel = usePanel();
  const entries = panel.acceptances.value;
  if (entries.length === 0)
    return <p class="muted">None. A finding that you accept is remembered for its origin.</p>;
  return (
    <ul class="card verdicts">
      {entries.map(({ id, rule, origin, location, reason }) => (
        <li class="setting-row" key={id}>
          <div>
            <p>
              {printable(rule)} <Code text={location} />
            </p>
            <p class="muted">{printable(`${origin} · ${reason}`)}</p>
          </div>
          <Button
            label="Withdraw"
            hint={printable(`${rule} at ${location}`)}
            onClick={() => void panel.withdraw(id)}
          />
        </li>
      ))}
    </ul>
  );
}

export function SettingsView(): VNode {
  const panel = usePanel();
  const { settings } = panel.preferences.current.value;
  return (
    <Page>
      <section class="section">
        <h2>What to watch</h2>
        <div class="field">
          <label>
            <input
              type="checkbox"
              checked={settings.debugger}
              aria-describedby="debugger-help"
              onChange={({ currentTarget: { checked } }) =>
                void panel.changeSettings(() => ({ debugger: checked }))
              }
            />
            Use the debugger
          </label>
          <p id="debugger-help" class="muted">
            With it, TokenTrail sees inside workers and reads the target origin of postMessage. Chrome shows a
            banner while it is attached. Everything else works without it.
          </p>
        </div>
        <ListField name="trustedOrigins" />
        <ListField name="tokenEndpoints" />
        <ListField name="tokenNames" />
        <ListField name="notTokens" />
      </section>
      <section class="section">
        <h2>Active checks</h2>
        <ListField name="activeOrigins" />
        <SettingField
          label="Grace period"
          help="For how many seconds your server may still accept a refresh token after it was used. The check waits this long."
          stored={String(settings.replayWaitSeconds)}
          parse={replayWaitFromText}
        />
      </section>
      <section class="section">
        <h2>Rules</h2>
        {Object.entries(GROUP_NAMES).map(([group, name]) => (
          <RuleGroup key={group} name={name} rules={RULES.filter((rule) => rule.group === group)} />
        ))}
      </section>
      <section class="section">
        <h2>Accepted findings</h2>
        <Acceptances />
      </section>
    </Page>
  );
}
