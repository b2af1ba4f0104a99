import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { Token } from '../../src/core/schema/report.js';
import type { TokenKind } from '../../src/core/schema/terms.js';
import { Code, Part } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { Dialog } from '../controls/dialog.js';
import { Choice } from '../controls/filter-bar.js';
import { KIND_NAMES } from '../model/wording.js';
import { usePanel } from '../state/panel.js';

const MOST_LABELS = 3;

/** A name such as Authorization can carry real tokens too, so the user sees what else would go. */
export function NotATokenDialog({ token }: { token: Token }): VNode {
  const panel = usePanel();
  const names = token.names ?? [];
  const others = useReport()
    .report.tokens.filter(
      (other) => other.id !== token.id && other.names?.some((name) => names.includes(name)),
    )
    .map(({ label }) => label);
  const unlisted = others.length - MOST_LABELS;
  return (
    <Dialog
      title="This is not a token"
      action={{ label: 'Stop following it', ready: true, run: () => panel.markNotTokens(names) }}
    >
      <p>
        TokenTrail will stop following any value under {names.length > 1 ? 'these names' : 'this name'}, in
        every app:
      </p>
      <p class="inline-list">
        {names.map((name) => (
          <Code text={name} />
        ))}
      </p>
      {others.length > 0 && (
        <Part heading="h3" title="Other tokens have the same name" kind="callout tone-medium">
          <p>
            It will also stop following {printable(others.slice(0, MOST_LABELS).join(', '))}
            {unlisted > 0 && ` and ${plural(unlisted, 'other')}`}.
          </p>
        </Part>
      )}
      <p class="muted">You can undo this below the list of tokens.</p>
    </Dialog>
  );
}

export function NameTokenDialog(): VNode {
  const panel = usePanel();
  const [name, setName] = useState('');
  const [kind, setKind] = useState<TokenKind | ''>('');
  return (
    <Dialog
      title="Name a missed token"
      action={{
        label: 'Follow it',
        ready: name.trim() !== '',
        run: () => panel.nameToken(name.trim(), kind || undefined),
      }}
    >
      <div class="field">
        <label for="token-name">Name</label>
        <input
          id="token-name"
          type="text"
          class="mono"
          autocomplete="off"
          spellcheck={false}
          required
          placeholder="e.g. x-ticket"
          aria-describedby="token-name-help"
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
        <p id="token-name-help" class="muted">
          The name of the cookie, header, storage key or field that holds it. Do not paste its value.
        </p>
      </div>
      <Choice
        label="Kind"
        value={kind}
        unset="Let TokenTrail decide the kind"
        names={KIND_NAMES}
        onChange={setKind}
      />
    </Dialog>
  );
}
