import { renderJson } from '../../core/formats/json.js';
import { groupRules, shortSeverity } from '../../core/formats/rule-reference.js';
import { wrap } from '../../core/formats/text.js';
import { describeSeverity } from '../../core/formats/wording.js';
import { RULES } from '../../core/rules/index.js';
import type { RuleMetadata } from '../../core/rules/metadata.js';
import { RULE_IDS } from '../../core/schema/terms.js';
import { suggest } from '../../core/validate.js';
import { TokenTrailError } from '../errors.js';
import { asKeyword } from '../keywords.js';
import { printResult, styleFor } from './terminal.js';

function list(): string[] {
  const { palette } = styleFor(process.stdout);
  const idWidth = Math.max(...RULE_IDS.map((id) => id.length));
  const row = (rule: RuleMetadata): string =>
    `  ${rule.id.padEnd(idWidth)}  ${shortSeverity(rule).padEnd(8)}  ${rule.title}${rule.active ? palette.dim(' (--active)') : ''}`;
  return [
    ...groupRules(RULES).flatMap(({ title, rules }) => [palette.bold(title), ...rules.map(row), '']),
    'Explain one with: tokentrail rules <id>',
  ];
}

function explain(rule: RuleMetadata): string[] {
  const { palette, width } = styleFor(process.stdout);
  const part = (title: string, text: string): string[] => [
    '',
    palette.bold(title),
    ...wrap(text, width, '  '),
  ];
  return [
    `${palette.bold(rule.title)} ${palette.dim(`[${rule.id}]`)}`,
    ...part('Severity', describeSeverity(rule)),
    ...part(rule.active ? 'Raised by the active checks when' : 'Raised when', rule.raisedWhen),
    ...part('Why it matters', rule.why),
    ...part('Fix', rule.fix),
    ...(rule.sources.length > 0 ? ['', palette.bold('Sources')] : []),
    ...rule.sources.map(({ title, url }) => `  ${title}: ${url}`),
  ];
}

export async function rulesCommand(id: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const rule = RULES.find((each) => each.id === asKeyword(id ?? '', RULE_IDS));
  if (id !== undefined && !rule) {
    throw new TokenTrailError('bad-input', `Unknown rule "${id}". ${suggest(id, RULE_IDS)}`);
  }
  if (json) return printResult(renderJson(rule ?? RULES));
  return printResult(`${(rule ? explain(rule) : list()).join('\n')}\n`);
}
