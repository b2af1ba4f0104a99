import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { withoutBuildHash } from '../../src/core/formats/build-hash.ts';
import { renderSarif } from '../../src/core/formats/sarif.ts';
import { RULES } from '../../src/core/rules/index.ts';
import { sourceLocator } from '../../src/node/locate-source.ts';
import { finding, frame, report } from '../fixtures/format-report.js';
import { scratch } from '../support/scratch.js';

test.each([
  ['index-B8kE8LoW.js', 'index-HASH.js'],
  ['index-C_36Fl-j.js', 'index-HASH.js'],
  ['auth-store-DGZrdbUU.mjs', 'auth-store-HASH.mjs'],
  ['chunk-5XJQ2KLM.js', 'chunk-HASH.js'],
  ['DApKJlFa.js', 'HASH.js'],
  ['main.3f2a1b9c.chunk.js', 'main.HASH.chunk.js'],
  ['page-0123456789abcdef.js', 'page-HASH.js'],
  ['site.k3v9x0q2mz.js', 'site.HASH.js'],
  ['3b241101-e2bb-4255-8caf-4136c566a962', 'HASH'],
])('%s loses its hash', (name, stable) => {
  expect(withoutBuildHash(name)).toBe(stable);
});

test.each([
  'keycloak.js',
  'app-settings.js',
  'AuthForm.js',
  'my-useToken.js',
  'auth0-spa-js.production.js',
  'jquery-3.7.1.min.js',
  'service-worker.js',
  'oauth2client.js',
  'login-v2.js',
  'B8kE8LoW.ts',
])('%s has no hash', (name) => {
  expect(withoutBuildHash(name)).toBe(name);
});

test('an alert keeps its path and fingerprint from build to build', () => {
  const root = scratch({
    'public/assets/app-B8kE8LoW.js': '',
    'public/assets/app-DApKJlFa.js': '',
    'src/useOAuth.js': '',
  });
  execFileSync('git', ['init', '-q'], { cwd: root });
  execFileSync('git', ['add', 'src'], { cwd: root });
  const alertOf = (path) => {
    const place = frame({ url: `http://localhost:4173/${path}`, line: 1, column: 9 });
    const input = report({ findings: [finding({ id: 'f1', frame: place, stack: [] })] });
    const [result] = JSON.parse(renderSarif(input, { rules: RULES, locate: sourceLocator(root) })).runs[0]
      .results;
    return [
      result.locations[0].physicalLocation.artifactLocation.uri,
      result.partialFingerprints.primaryLocationLineHash,
    ];
  };
  for (const hash of ['B8kE8LoW', 'DApKJlFa', 'C_36Fl_j'])
    expect(alertOf(`assets/app-${hash}.js`)).toEqual(['localhost/assets/app-HASH.js', 'f1']);
  // A committed file keeps its name, however much that looks like a hash.
  expect(alertOf('src/useOAuth.js')).toEqual(['src/useOAuth.js', 'f1']);
});
