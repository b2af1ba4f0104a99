import * as z from 'zod';
import { RULE_IDS, SEVERITIES, TOKEN_KINDS } from './terms.js';

const ORIGIN_PATTERN = /^(?:https?|wss?):\/\/(?:\*\.)?(?:[^\s/?#*:@]+|\[[\da-f:]+\])(?::(?:\d+|\*))?\/?$/i;

const origin = z
  .string()
  .trim()
  .regex(ORIGIN_PATTERN, 'expected an origin such as https://api.example.com or https://*.example.com');

const endpoint = z
  .string()
  .trim()
  .regex(/^(?:\/|\*|https?:\/\/)\S*$/i, 'expected a URL, or a path that starts with /');

export const ignoreSchema = z
  .strictObject({
    id: z.string().min(1).optional().describe('A finding id.'),
    rule: z.enum(RULE_IDS).optional(),
    origin: origin.optional(),
    location: z.string().min(1).optional().describe('The whole location; * stands for any text.'),
    reason: z.string().trim().min(1, 'an ignore needs a reason'),
  })
  .refine(
    (entry) => entry.id ?? entry.rule ?? entry.origin ?? entry.location,
    'an ignore needs at least one of id, rule, origin and location',
  );

export const settingsSchema = z.strictObject({
  rules: z
    .partialRecord(z.enum(RULE_IDS), z.enum([...SEVERITIES, 'off']))
    .default({})
    .describe('A severity, or "off", for each rule whose default you want to change.'),
  trustedOrigins: z.array(origin).default([]).describe('Origins that may receive tokens.'),
  tokenEndpoints: z
    .array(endpoint)
    .default([])
    .describe('URLs or paths that hand out tokens, if TokenTrail misses one; * stands for any text.'),
  tokenNames: z
    .union([z.array(z.string().trim().min(1)), z.record(z.string().min(1), z.enum(TOKEN_KINDS))])
    .default([])
    .describe('Further field, key, cookie or header names that hold a token: a list, or names with kinds.'),
  notTokens: z
    .array(z.string().trim().min(1))
    .default([])
    .describe('Field, key, cookie or header names whose values are not tokens, whatever they look like.'),
  ignore: z.array(ignoreSchema).default([]).describe('Findings to accept, each with a reason.'),
  debugger: z
    .boolean()
    .default(true)
    .describe('Use the debugger to see inside workers and to read the target origin of postMessage.'),
  activeOrigins: z
    .array(origin)
    .default([])
    .describe(
      'Origins other than localhost that active checks may send requests to. Wildcards do not count.',
    ),
  replayWaitSeconds: z
    .number()
    .min(0)
    .max(240)
    .default(35)
    .describe('For how many seconds your server may still accept a refresh token after it was used.'),
});

export type Ignore = z.infer<typeof ignoreSchema>;
export type Settings = z.infer<typeof settingsSchema>;
export type SettingsInput = z.input<typeof settingsSchema>;
