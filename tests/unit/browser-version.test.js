import { expect, test } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.ts';
import { whyTooOld } from '../../src/node/browser-version.ts';
import { Extension } from '../../src/node/extension.ts';

const REFUSAL = { ok: false, code: 'cannot-watch', message: 'The extension cannot see this page.' };

/** A browser whose extension runs, and cannot see the page. */
function browserOf(product) {
  const worker = { targetId: 'w', url: `chrome-extension://${EXTENSION_ID}/worker.js` };
  const answers = { 'Browser.getVersion': { product }, 'Target.getTargets': { targetInfos: [worker] } };
  const valueOf = (expression = '') =>
    expression.includes('"start"') ? JSON.stringify(REFUSAL) : expression.startsWith('typeof');
  return {
    isConnected: () => true,
    onDisconnect() {},
    send: async (method) => answers[method],
    attach: async () => ({
      on() {},
      send: async (_method, params) => ({ result: { value: valueOf(params?.expression) } }),
    }),
  };
}

test.each([
  ['HeadlessChrome/145.0.7632.6', / This browser is version 145\. .* Chrome 146 or later .* context\.$/],
  ['Chrome/146.0.7680.1', /this page\.$/],
  ['', /this page\.$/],
])('a page that "%s" cannot show to the extension', async (product, ending) => {
  await expect(new Extension(browserOf(product)).send({ type: 'start' })).rejects.toThrow(ending);
});

test('loading the extension needs Chrome 126', async () => {
  expect(await whyTooOld(browserOf('Chrome/125.0.6422.60'), 'load')).toContain('Chrome 126 or later');
  expect(await whyTooOld(browserOf('Chrome/126.0.6478.55'), 'load')).toBeUndefined();
});
