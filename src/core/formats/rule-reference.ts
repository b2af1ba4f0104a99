import type { RuleMetadata } from '../rules/metadata.js';
import { markdownLink } from './markdown.js';
import { describeSeverity } from './wording.js';

const GROUP_TITLES: Record<RuleMetadata['group'], string> = {
  storage: 'Storage',
  messages: 'Messages',
  cookies: 'Cookies',
  workers: 'Service workers',
  transit: 'Tokens in transit',
  lifecycle: 'Life of a session',
};

export function groupRules(rules: readonly RuleMetadata[]): { title: string; rules: RuleMetadata[] }[] {
  return Object.entries(GROUP_TITLES).map(([group, title]) => ({
    title,
    rules: rules.filter((rule) => rule.group === group),
  }));
}

export function shortSeverity({ severity }: RuleMetadata): string {
  return severity.replace('-', ' ');
}

/** The wording is the project's own, so only what would break the page is escaped. */
function prose(text: string): string {
  return text.replace(/[\\*_<|]/g, '\\$&');
}

function describeRule(rule: RuleMetadata): string[] {
  const facts = [
    `**Severity:** ${prose(describeSeverity(rule))}`,
    `**Raised${rule.active ? ' by the active checks' : ''} when:** ${prose(rule.raisedWhen)}`,
    `**Why it matters:** ${prose(rule.why)}`,
    `**Fix:** ${prose(rule.fix)}`,
    ...(rule.sources.length > 0 ? [`**Sources:** ${rule.sources.map(markdownLink).join('; ')}`] : []),
  ];
  return [`### ${rule.id}`, `${prose(rule.title)}.`, facts.map((fact) => `- ${fact}`).join('\n')];
}

/** The page docs/rules.md. */
export function renderRuleReference(rules: readonly RuleMetadata[]): string {
  const groups = groupRules(rules);
  const rows = groups
    .flatMap((group) => group.rules)
    .map((rule) => `| [${rule.id}](#${rule.id}) | ${shortSeverity(rule)} | ${prose(rule.title)} |`);
  const blocks = [
    '<!-- Generated from src/core/rules by `npm run generate`. Edit the rules, not this page. -->',
    '# Rules',
    '`tokentrail rules <id>` prints the same text. Each severity is a default: change it, or turn a rule off, in the [configuration](configuration.md). "By kind" means that it depends on the kind of token.',
    'An access token is what the page sends to an API. A refresh token lasts longer, and is traded for new access tokens; that request is a refresh. [Logins and sessions](sessions.md#kinds) explains the other kinds. "Localhost" includes addresses such as 127.0.0.1.',
    ['| Rule | Severity | Finding |', '| --- | --- | --- |', ...rows].join('\n'),
    ...groups.flatMap((group) => [`## ${group.title}`, ...group.rules.flatMap(describeRule)]),
  ];
  return `${blocks.join('\n\n')}\n`;
}
