// How the engine's time grows with the size of hostile text. An argument picks the inputs whose names contain it.
import { load } from './support.mjs';

const { createAudit } = await load('../tests/support/engine.js');
const { jwt, opaque } = await load('../tests/support/tokens.js');

const SIZES = [250_000, 1_000_000];
const REPEATED = [
  ...String.raw`a 0 eyJ eyJ. % %25 \ " = a= "a":" [1, {" 1, v4.local. ghr_ postMessage(`.split(' '),
  'A\n',
  '; ',
  '\u4e00',
];

function listOf(size, make, separator) {
  const count = Math.ceil(size / (make(0).length + 1));
  return Array.from({ length: count }, (_, index) => make(index)).join(separator);
}

const ORDINARY = 'ordinary text';
const record = (index) =>
  JSON.stringify({
    id: crypto.randomUUID(),
    title: `Quarterly report number ${index}`,
    tags: ['finance', 'draft', 'internal'],
    updatedAt: new Date(1.7e12 + index * 1e6).toISOString(),
  });

const INPUTS = {
  [ORDINARY]: (size) => `[${listOf(size, record, ',')}]`,
  ...Object.fromEntries(
    REPEATED.map((unit) => [`${JSON.stringify(unit)} repeated`, (size) => unit.repeat(size / unit.length)]),
  ),
  'distinct JWTs': (size) => listOf(size, () => jwt(), ' '),
  'distinct tokens as parameters': (size) => listOf(size, () => `refresh_token=${opaque()}`, '&'),
  'distinct tokens as fields': (size) =>
    `{${listOf(size, (index) => `"n${index}x_token":"${opaque()}"`, ',')}}`,
  'distinct tokens as records': (size) => `[${listOf(size, () => `{"access_token":"${opaque()}"}`, ',')}]`,
};

/** Puts the text in ten places that a page or server controls, and builds a report. */
function time(text) {
  const audit = createAudit();
  globalThis.gc?.();
  const start = performance.now();
  audit.store(text, text);
  audit.observe({ type: 'cookie', line: text });
  audit.observe({ type: 'document', scripts: [text], fields: [] });
  audit.exchange(`/x${text}?${text}`, { body: text, headers: { authorization: text, cookie: text } });
  audit.logIn({ token: text });
  audit.report();
  return performance.now() - start;
}

const rows = Object.entries(INPUTS)
  .filter(([name]) => name === ORDINARY || name.includes(process.argv[2] ?? ''))
  .map(([input, make]) => {
    const [small, large] = SIZES.map(make).map((text) => Math.min(time(text), time(text)));
    const growth = Number((large / small).toFixed(1));
    return {
      input,
      '250 KB ms': Math.round(small),
      '1 MB ms': Math.round(large),
      'growth (linear: 4)': growth,
    };
  });
console.table(rows.sort((a, b) => b['growth (linear: 4)'] - a['growth (linear: 4)']));
