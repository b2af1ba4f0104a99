import { onUninstall, replace } from '../hook.js';
import { apply, isPage } from '../originals.js';
import { adoptSourceTexts, offerSourceTexts, sourceOfHook, withdrawSourceTexts } from '../source-text.js';

/** Gives every hook, this one included, the source text of its original. */
export function keepSourceTexts(): void {
  // Type checks call this often, so it takes the cheaper, plain wrapper.
  const handler: ProxyHandler<() => unknown> = {
    apply: (original, self, args) => sourceOfHook(self) ?? apply(original, self, args),
  };
  if (isPage) {
    adoptSourceTexts();
    offerSourceTexts();
    onUninstall(withdrawSourceTexts);
  }
  replace('Function', 'toString', 'value', handler);
}
