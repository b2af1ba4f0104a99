import type { Token } from '../schema/report.js';

export interface TokenNote {
  /** Such as "refresh token 1" or "refresh token 1 and 4 more". */
  label: string;
  /** Why these are believed to be tokens, and the proof if there is one. */
  text: string;
}

/** Tokens of one kind that have the same story, as those of a long session do, share a note. */
export function tokenNotes(tokens: readonly Token[]): TokenNote[] {
  const notes = new Map<string, TokenNote & { others: number }>();
  for (const { kind, label, reasons = [], proof } of tokens) {
    const text = [...reasons, ...(proof ? [`Proof: ${proof}`] : [])].join(' ');
    const note = notes.get(`${kind} ${text}`);
    if (note) note.others++;
    else if (text) notes.set(`${kind} ${text}`, { label, text, others: 0 });
  }
  return [...notes.values()].map(({ label, text, others }) => ({
    label: others > 0 ? `${label} and ${others} more` : label,
    text,
  }));
}
