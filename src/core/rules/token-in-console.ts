import { fromExposure, subject } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInConsole: Rule = {
  id: 'token-in-console',
  title: 'Token written to the console',
  group: 'transit',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is logged at any console level, also inside an object.',
  why: 'Error reporters and session recorders collect console output, and people paste it into tickets.',
  fix: 'Remove the call, or log only fields that you choose. Whole responses, request configs and errors often hold tokens.',
  sources: [SOURCES.cwe532],
  check: (context) =>
    context.exposures('console').map((exposure) =>
      fromExposure(exposure, {
        summary: (tokens) => `${subject(tokens, 'was')} logged with ${exposure.location}.`,
      }),
    ),
};
