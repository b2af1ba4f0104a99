/** Bounds on work and memory. Passing one that can hide a token marks coverage as partial. */

/** Characters or bytes of one value. */
export const MAX_VALUE_SIZE = 16_000_000;
/** Levels of objects and arrays in one value. */
export const MAX_NESTING = 200;
/** Properties and elements in one value. */
export const MAX_NODES = 1_000_000;
/** Encodings wrapped around each other. */
export const MAX_LAYERS = 16;
/** Bytes that one compressed value may grow to. */
export const MAX_DECOMPRESSED_SIZE = 32_000_000;
/** Characters examined for one value, over all its layers. */
export const MAX_DECODING_WORK = 128_000_000;
/** Characters that one frame may queue while the extension's worker is busy. */
export const MAX_QUEUED_SIZE = 128_000_000;
/** Values kept in case they turn out to be tokens, and their total characters. */
export const MAX_HISTORY_ENTRIES = 60_000;
export const MAX_HISTORY_SIZE = 16_000_000;
/** Tokens traced at once, and their total characters. */
export const MAX_TOKENS = 3_000;
export const MAX_TOKENS_SIZE = 3_000_000;
/** Tokens learned from one value. */
export const MAX_NEW_TOKENS = 1_000;
/** Distinct places that hold or carry a token. */
export const MAX_PLACES = 2_000;

export function describeLimit(place: string, limit: string): string {
  return `A value at ${place} is past the ${limit} limit and was not fully searched.`;
}
