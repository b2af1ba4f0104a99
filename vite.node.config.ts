import { chmod } from 'node:fs/promises';
import { defineConfig } from 'vite';
import packageJson from './package.json' with { type: 'json' };

/** The rest is bundled. So is zod, which loads much faster that way; it is a dependency for the types. */
const EXTERNAL = Object.keys({ ...packageJson.dependencies, ...packageJson.peerDependencies }).filter(
  (name) => name !== 'zod',
);

const PLAYWRIGHT = {
  playwright: 'src/node/playwright/index.ts',
  'playwright-reporter': 'src/node/playwright/reporter.ts',
};

const BUILDS = {
  es: {
    outDir: 'dist/node',
    input: {
      index: 'src/node/index.ts',
      cli: 'src/node/cli/main.ts',
      jest: 'src/node/jest.ts',
      vitest: 'src/node/vitest.ts',
      'eslint-plugin': 'src/eslint-plugin/index.ts',
      ...PLAYWRIGHT,
    },
  },
  // Jest loads CommonJS only, unless it is run with an experimental flag. So does Playwright in a CommonJS project.
  cjs: {
    outDir: 'dist/commonjs',
    input: { index: 'src/node/index.ts', jest: 'src/node/jest.ts', ...PLAYWRIGHT },
  },
};

export default defineConfig(({ mode }) => {
  const format = mode === 'commonjs' ? 'cjs' : 'es';
  const { outDir, input } = BUILDS[format];
  return {
    publicDir: false,
    ssr: { noExternal: true, external: EXTERNAL },
    // Its `main` is a UMD file, which cannot be bundled.
    resolve: { alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' } },
    plugins: [
      {
        name: 'finish-package',
        generateBundle() {
          if (format === 'cjs')
            this.emitFile({ type: 'asset', fileName: 'package.json', source: '{ "type": "commonjs" }\n' });
        },
        async writeBundle() {
          if (format === 'es') await chmod(packageJson.bin.tokentrail, 0o755);
        },
      },
    ],
    build: {
      ssr: true,
      ssrEmitAssets: true,
      license: { fileName: 'THIRD-PARTY-LICENSES.md' },
      target: 'node20.19',
      outDir,
      rolldownOptions: {
        input,
        output: {
          format,
          exports: 'named',
          dynamicImportInCjs: false,
          entryFileNames: '[name].js',
          // Chunks stay beside the entries: each finds the extension at ../extension.
          chunkFileNames: '[name]-[hash].js',
        },
      },
    },
  };
});
