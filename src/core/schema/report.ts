import * as z from 'zod';
import { RULE_IDS, SEVERITIES, SURFACES, TOKEN_KINDS } from './terms.js';

export const REPORT_VERSION = 1;

/** Milliseconds since the Unix epoch. */
const time = z.number();

const position = z.object({
  url: z.string(),
  /** Lines and columns count from 1. */
  line: z.number(),
  column: z.number(),
});

export const stackFrameSchema = position.extend({
  function: z.string(),
  /** Where a source map places the frame. `snippet` is that line of source. */
  original: position.extend({ snippet: z.string().optional() }).optional(),
  /** The frame belongs to a dependency rather than to the app. */
  library: z.boolean(),
});

export const sourceSchema = z.object({ title: z.string(), url: z.string() });

/** Set once an active check has opened the account with the value. `proof` says how, in a sentence. */
const verification = { verified: z.boolean().optional(), proof: z.string().optional() };

export const findingSchema = z.object({
  /** From rule, origin and location; stable across runs, rotations and loopback ports. */
  id: z.string(),
  rule: z.enum(RULE_IDS),
  severity: z.enum(SEVERITIES),
  confidence: z.enum(['confirmed', 'likely']),
  surface: z.enum(SURFACES),
  origin: z.string(),
  location: z.string(),
  tokenKinds: z.array(z.enum(TOKEN_KINDS)),
  /** The newest tokens seen at this place. */
  tokenIds: z.array(z.string()),
  title: z.string(),
  /** What was seen. This, `why` and `fix` are plain text. */
  summary: z.string(),
  why: z.string(),
  fix: z.string(),
  /** The library whose default caused the leak; `fix` then names its setting. */
  sdk: z.string().optional(),
  sources: z.array(sourceSchema),
  count: z.number(),
  /** Whether the token is still there; null for a passing event, or when the place cannot be checked. */
  present: z.boolean().nullable(),
  firstSeen: time,
  lastSeen: time,
  /** In call order, innermost first. Empty when the cause was not seen. */
  stack: z.array(stackFrameSchema),
  /** The line to look at: the app's own innermost frame, else the innermost one. */
  frame: stackFrameSchema.optional(),
  /** The script of the worker that did it. */
  worker: z.string().optional(),
  ...verification,
});

export const LANES = ['server', 'page', 'store', 'worker', 'other-origin'] as const;

export const trailStepSchema = z.object({
  time,
  lane: z.enum(LANES),
  action: z.enum([
    'issued',
    'received',
    'used',
    'stored',
    'found',
    'removed',
    'read',
    'broadcast',
    'posted',
    'sent',
    'exposed',
    'rotated',
    'logout',
    'survived',
  ]),
  /** A short sentence, such as "Stored in localStorage auth". */
  text: z.string(),
  /** Repeats of one action at one place are one step. */
  count: z.number(),
  findingId: z.string().optional(),
});

export const tokenSchema = z.object({
  id: z.string(),
  /** A name for people, such as "refresh token 2". It holds no part of the value. */
  label: z.string(),
  kind: z.enum(TOKEN_KINDS),
  confidence: z.enum(['confirmed', 'likely']),
  format: z.enum(['jwt', 'jwe', 'paseto', 'opaque']),
  /** 0 for a password, whose length is not told. */
  length: z.number(),
  /** Why it is believed to be a token, a sentence each. */
  reasons: z.array(z.string()).optional(),
  /** The cookies, fields and headers that it was learned under. The setting `notTokens` takes these. */
  names: z.array(z.string()).optional(),
  ...verification,
  /** The origin that issued it; null when that was not seen. */
  issuer: z.string().nullable(),
  firstSeen: time,
  expiresAt: time.nullable(),
  /** Technical claims keep their values; `withheld` names the others. */
  jwt: z
    .object({
      header: z.record(z.string(), z.unknown()),
      claims: z.record(z.string(), z.unknown()),
      withheld: z.array(z.string()),
    })
    .optional(),
  /** The id of the token that replaced this one. */
  successor: z.string().optional(),
  /** Where it lives now. */
  places: z.array(z.object({ surface: z.enum(SURFACES), origin: z.string(), location: z.string() })),
  trail: z.array(trailStepSchema),
});

export const coverageSchema = z.object({
  surface: z.enum(SURFACES),
  status: z.enum(['watched', 'partial', 'unwatched']),
  /** Present unless the surface is watched. */
  reason: z.string().optional(),
});

export const cookieSchema = z.object({
  name: z.string(),
  origin: z.string(),
  /** The endpoint that set it; null for a cookie that predates the audit. */
  setBy: z.string().nullable(),
  tokenKind: z.enum(TOKEN_KINDS),
  state: z.enum(['stored', 'rejected', 'removed']),
  /** Why the browser dropped it. */
  rejection: z.string().optional(),
  attributes: z.array(
    z.object({
      name: z.enum(['HttpOnly', 'Secure', 'SameSite', 'Domain', 'Path']),
      value: z.string(),
      verdict: z.enum(['pass', 'warn', 'fail']),
      note: z.string(),
    }),
  ),
});

export const serviceWorkerSchema = z.object({
  scriptUrl: z.string(),
  scope: z.string(),
  state: z.string(),
  imports: z.array(z.string()),
  /** Null when the script could not be read. */
  hasFetchHandler: z.boolean().nullable(),
  scopeWidened: z.boolean(),
  controlledPages: z.array(z.string()),
  /** Whether the probe ran inside it. */
  watchedInside: z.boolean(),
});

export const checklistItemSchema = z.object({
  id: z.enum([
    'refresh-token-out-of-reach',
    'access-token-in-memory',
    'cookie-attributes',
    'rotation',
    'reuse-detection',
    'worker-isolation',
    'token-free-messages',
    'clean-logout',
    'cors',
  ]),
  title: z.string(),
  status: z.enum(['passed', 'failed', 'not-exercised']),
  /** The evidence, or what to do to exercise the item. */
  detail: z.string(),
  findingIds: z.array(z.string()),
  /** False where the item does not fit this app. Its status is then `not-exercised`. */
  applies: z.boolean().optional(),
});

export const pagePolicySchema = z.object({
  origin: z.string(),
  contentSecurityPolicy: z.string().nullable(),
  trustedTypes: z.boolean(),
});

export const activeCheckSchema = z.object({
  rule: z.enum(RULE_IDS),
  title: z.string(),
  status: z.enum(['passed', 'failed', 'inconclusive']),
  reason: z.string(),
  /** False where the check does not fit this app. Its status is then `inconclusive`. */
  applies: z.boolean().optional(),
});

export const activeRequestSchema = z.object({
  time,
  purpose: z.string(),
  method: z.string(),
  url: z.string(),
  /** The label of the token that it carried. */
  token: z.string(),
  origin: z.string().nullable(),
  /** Null when no reply came. */
  status: z.number().nullable(),
});

export const loginSchema = z.object({
  /**
   * `seen`: a login succeeded during the audit. `resumed`: a credential from an earlier login was found or used.
   * `refused`: a login was tried and no credential came of it. `none`: neither.
   */
  status: z.enum(['seen', 'resumed', 'refused', 'none']),
  /** What was seen and how the session works, in a sentence or two. */
  summary: z.string(),
  /** What to do about a login that is missing or was refused. */
  advice: z.string().optional(),
});

/** One change, and the findings that it removes. */
export const fixSchema = z.object({
  id: z.string(),
  /** What to change, as an instruction. This and the other texts are plain text. */
  title: z.string(),
  /** That of its most severe finding. */
  severity: z.enum(SEVERITIES),
  /** The finding that shows the cause comes first. */
  findingIds: z.array(z.string()),
  /** How to make the change, a paragraph each. */
  advice: z.array(z.string()),
  /** The change itself, such as a Set-Cookie line or a library's option. */
  change: z.string().optional(),
  /** Says which part may be so only on localhost. */
  localhostNote: z.string().optional(),
});

/** A report of this release or an earlier one, which wrote neither `login` nor `fixes`. */
export const savedReportSchema = z.object({
  schemaVersion: z.literal(REPORT_VERSION),
  tool: z.object({ name: z.string(), version: z.string() }),
  /** The first page of the audit, without query or fragment. */
  url: z.string(),
  startedAt: time,
  generatedAt: time,
  login: loginSchema.optional(),
  /** Most urgent first. Each of `findings` is in exactly one. */
  fixes: z.array(fixSchema).optional(),
  /** Most severe first. */
  findings: z.array(findingSchema),
  /** Findings that an ignore or a baseline entry covers. They never fail a run. */
  accepted: z.array(findingSchema.extend({ reason: z.string() })),
  /** Baseline entries that matched nothing. */
  staleBaseline: z.array(
    z.object({ id: z.string(), rule: z.string(), origin: z.string(), location: z.string() }),
  ),
  tokens: z.array(tokenSchema),
  coverage: z.array(coverageSchema),
  cookies: z.array(cookieSchema),
  serviceWorkers: z.array(serviceWorkerSchema),
  checklist: z.array(checklistItemSchema),
  policies: z.array(pagePolicySchema),
  /** Null until the user asks for active checks. `budget` is the most requests of one run. */
  activeChecks: z
    .object({
      budget: z.number(),
      checks: z.array(activeCheckSchema),
      requests: z.array(activeRequestSchema),
    })
    .nullable(),
  /** Why the run cannot be trusted. Empty for a sound one. */
  errors: z.array(z.string()),
});

/** What an audit gives today. */
export const reportSchema = savedReportSchema.required({ login: true, fixes: true });

export type StackFrame = z.infer<typeof stackFrameSchema>;
export type Source = z.infer<typeof sourceSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Lane = (typeof LANES)[number];
export type TrailStep = z.infer<typeof trailStepSchema>;
export type Token = z.infer<typeof tokenSchema>;
export type Coverage = z.infer<typeof coverageSchema>;
export type Cookie = z.infer<typeof cookieSchema>;
export type ServiceWorkerInfo = z.infer<typeof serviceWorkerSchema>;
export type ChecklistItem = z.infer<typeof checklistItemSchema>;
export type PagePolicy = z.infer<typeof pagePolicySchema>;
export type ActiveCheck = z.infer<typeof activeCheckSchema>;
export type ActiveRequest = z.infer<typeof activeRequestSchema>;
export type Login = z.infer<typeof loginSchema>;
export type Fix = z.infer<typeof fixSchema>;
export type SavedReport = z.infer<typeof savedReportSchema>;
export type Report = z.infer<typeof reportSchema>;
export type AcceptedFinding = Report['accepted'][number];
