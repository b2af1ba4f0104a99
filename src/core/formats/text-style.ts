import { printable } from './wording.js';

export type Colour = 'bold' | 'dim' | 'red' | 'yellow' | 'green' | 'cyan' | 'magenta';
export type Palette = Record<Colour, (text: string) => string>;

export interface Style {
  palette: Palette;
  width: number;
}

export const NO_COLOURS: Palette = {
  bold: String,
  dim: String,
  red: String,
  yellow: String,
  green: String,
  cyan: String,
  magenta: String,
};

export const INDENT = '  ';

/** No line starts with `::`, which a CI runner would take for a command. */
export function wrap(text: string, width: number, indent: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(/ +(?! |::)/)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= width)
      lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(indent + word);
  }
  return lines;
}

/** Wraps text that a page may have chosen, from its first character on. */
export function paragraph(text: string, width: number, indent: string): string[] {
  return wrap(printable(text).trimStart().replace(/^::/, '\\u003a:'), width, indent);
}
