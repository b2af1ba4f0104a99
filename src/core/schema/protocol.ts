import * as z from 'zod';
import type { Report } from './report.js';
import { settingsSchema } from './settings.js';
import { TOKEN_KINDS } from './terms.js';

/**
 * The one protocol of the extension's worker. The panel sends a command with `runtime.sendMessage`;
 * Node evaluates `globalThis[COMMAND_ENTRY](command)` in the worker. Both get a `Reply`.
 */
export const COMMAND_ENTRY = 'tokentrailCommand';

/** The panel knows a tab's id; a DevTools protocol client knows its target id. */
const tab = z.union([z.object({ tabId: z.number() }), z.object({ targetId: z.string() })]);
const auditId = z.string();

/** Points at a token in a saved login, such as Playwright's storage state, and holds no part of its value. */
export const tokenPointerSchema = z.object({
  /** The SHA-256 of the decoded text that holds the token, and the token's place in that text. */
  digest: z.string(),
  start: z.number(),
  length: z.number(),
  kind: z.enum(TOKEN_KINDS),
  certainty: z.number(),
  confirmed: z.boolean(),
  details: z.object({
    names: z.array(z.string()).optional(),
    issuer: z.string().optional(),
    field: z.string().optional(),
    header: z.string().optional(),
    httpOnlyCookie: z.string().optional(),
    issuedAsCookie: z.boolean().optional(),
  }),
});

export const commandSchema = z.discriminatedUnion('type', [
  /** A panel joins the tab's audit if there is one; for Node that is an error. */
  z.object({ type: z.literal('start'), tab, settings: settingsSchema, client: z.enum(['panel', 'node']) }),
  /** Answers once the revision is past `after`, or unchanged after 20 seconds. `changesOnly` asks for `StateChanges`. */
  z.object({ type: z.literal('watch'), auditId, after: z.number(), changesOnly: z.boolean().optional() }),
  /** Flushes and sweeps, and goes on auditing. */
  z.object({ type: z.literal('report'), auditId }),
  /** Flushes, sweeps and ends the audit. The worker then forgets it. */
  z.object({ type: z.literal('stop'), auditId }),
  z.object({ type: z.literal('add-tab'), auditId, tab }),
  /** Adds the tabs, open now or later, that show the app. */
  z.object({ type: z.literal('include-other-tabs'), auditId }),
  z.object({ type: z.literal('pause'), auditId, paused: z.boolean() }),
  /** Forgets findings and trails but not the tokens, so tracing goes on. */
  z.object({ type: z.literal('clear'), auditId }),
  z.object({ type: z.literal('configure'), auditId, settings: settingsSchema }),
  /** Takes the audit's tokens out of a text, such as an error message. */
  z.object({ type: z.literal('redact'), auditId, text: z.string() }),
  /** Answers with `pointers` to the audit's tokens in the values of a saved login. */
  z.object({ type: z.literal('point-at-tokens'), auditId, values: z.array(z.unknown()) }),
  /** Follows the tokens that an earlier audit pointed at in these values. */
  z.object({
    type: z.literal('inherit-tokens'),
    auditId,
    values: z.array(z.unknown()),
    pointers: z.array(tokenPointerSchema),
  }),
  /** Answers once the logout has settled and been checked. */
  z.object({ type: z.literal('mark-logout'), auditId }),
  /** Answers when the checks have ended, which can take `replayWaitSeconds` and a little more. */
  z.object({ type: z.literal('run-active-checks'), auditId }),
]);

export type Command = z.input<typeof commandSchema>;
export type TokenPointer = z.infer<typeof tokenPointerSchema>;
export type TabReference = z.infer<typeof tab>;

/** What active checks would send, for the user to read before agreeing. */
export interface ActivePlan {
  method: string;
  url: string;
  origin: string;
  /** False until an origin off loopback is in `activeOrigins`. */
  allowed: boolean;
  budget: number;
  steps: string[];
}

export interface AuditState {
  auditId: string;
  revision: number;
  client: 'panel' | 'node';
  paused: boolean;
  stopped: boolean;
  tabCount: number;
  includesOtherTabs: boolean;
  /** The page was running before the audit began, so a reload would widen coverage. */
  needsReload: boolean;
  /** Null until a refresh request has been seen. */
  activePlan: ActivePlan | null;
  /** What the active checks are doing now; null while none runs. */
  activeProgress: string | null;
  report: Report;
}

export type ErrorCode = 'bad-command' | 'unknown-audit' | 'cannot-watch' | 'already-audited' | 'failed';

export type Reply =
  | { ok: true; state: AuditState; text?: string; tokenIds?: string[]; pointers?: TokenPointer[] }
  | { ok: false; code: ErrorCode; message: string };
