// The probe imports this file, so it uses no regular expression: a match would overwrite the page's RegExp.$1.

/** Shorter values are never traced: they would turn up by chance. */
export const MIN_TOKEN_LENGTH = 8;

const ALWAYS_UP_TO = 128;
const LONG_WORD = 12;

/** Whether a string could hold a token in any encoding. Only very short text and plain prose cannot. */
export function isCandidate(text: string): boolean {
  const { length } = text;
  if (length <= ALWAYS_UP_TO) return length >= MIN_TOKEN_LENGTH;
  let run = 0;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code === 32 || code === 10) run = 0;
    else if (++run >= LONG_WORD || code > 126 || (code >= 48 && code <= 57)) return true;
  }
  return false;
}

export const codeAt = Function.prototype.call.bind(Reflect.get(String.prototype, 'charCodeAt')) as (
  text: string,
  index: number,
) => number;
