const listFormat = new Intl.ListFormat('en-GB');

/** Such as "a, b and c". */
export const inWords = (items: Iterable<string>): string => listFormat.format(items);
