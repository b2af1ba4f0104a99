import type { Exposure, Facts, Holding, Place, TokenRecord } from '../facts.js';
import type { Settings } from '../schema/settings.js';
import type { Severity, Surface } from '../schema/terms.js';
import type { RuleMetadata } from './metadata.js';

export interface RuleContext {
  facts: Facts;
  settings: Settings;
  /** The text of service worker scripts, by URL. */
  scripts: ReadonlyMap<string, string>;
  token(id: string): TokenRecord | undefined;
  /** Leaves out tokens that were only there under a key that script cannot get at. */
  exposures(surface: Surface): Exposure[];
  exposuresAt(place: Place): readonly Exposure[];
  holdingsAt(place: Place): readonly Holding[];
  /** Whether both ends of an event at `time` have had the chance to report. */
  hasSettled(time: number): boolean;
}

/** One rule's claim about one place. Drafts of a rule with the same origin and location become one finding. */
export interface Draft extends Place {
  tokenIds: string[];
  /** Given the tokens in words, such as "a refresh token and an access token". */
  summary(tokens: string): string;
  count: number;
  firstSeen: number;
  lastSeen: number;
  stack: string;
  present: boolean | null;
  /** Replace the rule's defaults. */
  severity?: Severity | undefined;
  fix?: string;
  /** It may be harmless, so it keeps its checklist items from passing without failing them. */
  isDoubtful?: boolean;
  /** The claim is an inference, however sure the token is. */
  inferred?: boolean | undefined;
  worker?: string | undefined;
  /** The trail steps that lead to this finding. */
  exposures?: Exposure[];
}

/** The items that a token fails by being where script, or somebody else, can read it. Each counts its own kinds. */
export const EXPOSED = ['refresh-token-out-of-reach', 'access-token-in-memory'] as const;

export interface Rule extends RuleMetadata {
  check(context: RuleContext): Draft[];
}
