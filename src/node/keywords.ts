import * as z from 'zod';

/** The keyword that a person meant by "LOW" or " low ". Any other text comes back as it is. */
export function asKeyword(text: string, keywords: readonly unknown[]): string {
  const plain = text.trim().toLowerCase();
  return keywords.map(String).find((keyword) => keyword.toLowerCase() === plain) ?? text;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A copy of the value in which every keyword of the schema has its own spelling. */
export function withKeywords(schema: unknown, value: unknown): unknown {
  if (schema instanceof z.ZodDefault || schema instanceof z.ZodOptional) {
    return withKeywords(schema.unwrap(), value);
  }
  if (schema instanceof z.ZodEnum && typeof value === 'string') return asKeyword(value, schema.options);
  if (schema instanceof z.ZodUnion) {
    return schema.options.reduce((result, option) => withKeywords(option, result), value);
  }
  if (schema instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((item) => withKeywords(schema.element, item));
  }
  if (!isRecord(value)) return value;
  if (schema instanceof z.ZodObject) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, withKeywords(schema.shape[key], item)]),
    );
  }
  if (schema instanceof z.ZodRecord) {
    const entries = new Map<unknown, unknown>();
    for (const [key, item] of Object.entries(value)) {
      const keyword = String(withKeywords(schema.keyType, key));
      // A second spelling of one key stays as it is, to be refused instead of replacing the first.
      const isTaken = entries.has(keyword) || Object.hasOwn(value, keyword);
      entries.set(isTaken ? key : keyword, withKeywords(schema.valueType, item));
    }
    return Object.fromEntries(entries);
  }
  return value;
}
