import type { VNode } from 'preact';
import { Code } from '../components/primitives.js';
import { Button } from '../controls/button.js';
import { namesWithKinds, withoutNotToken, withoutTokenName } from '../model/token-names.js';
import { usePanel } from '../state/panel.js';

function Correction({ name, claim, undo }: { name: string; claim: string; undo: () => void }): VNode {
  return (
    <li>
      <span>
        <Code text={name} /> {claim}
      </span>
      <Button label="Undo" hint={`${name} ${claim}`} onClick={undo} />
    </li>
  );
}

/** What the user has said is, and is not, a token. */
export function TokenCorrections(): VNode {
  const panel = usePanel();
  const { settings } = panel.preferences.current.value;
  const named = namesWithKinds(settings);
  return (
    <div class="corrections">
      <ul aria-label="Your corrections">
        {settings.notTokens.map((name) => (
          <Correction
            key={`not ${name}`}
            name={name}
            claim="is not a token"
            undo={() => void panel.changeSettings((old) => withoutNotToken(old, name))}
          />
        ))}
        {named.map(([name]) => (
          <Correction
            key={`is ${name}`}
            name={name}
            claim="is a token"
            undo={() => void panel.changeSettings((old) => withoutTokenName(old, name))}
          />
        ))}
      </ul>
      <Button
        icon="key"
        label="Name a missed token…"
        onClick={() => (panel.navigation.dialog.value = { kind: 'name-token' })}
      />
    </div>
  );
}
