import type { RuleContext } from '../rules/rule.js';
import { doubtOfUnreadable } from '../rules/unreadable.js';
import type { ChecklistItem, Coverage, Login } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import { ITEMS, type Evidence, type Item } from './checklist-items.js';
import type { Findings } from './findings.js';

interface Input {
  context: RuleContext;
  findings: Findings;
  coverage: Coverage[];
  login: Login;
}

function evidenceOf(item: Item, { context, findings, coverage, login }: Input): Evidence {
  if (login.status === 'none' || login.status === 'refused')
    return { missing: 'Nobody was logged in. Log in while the audit runs.' };
  const crashed = findings.crashed.find(({ fails }) => fails?.includes(item.id));
  if (crashed) return { missing: `The rule ${crashed.id} could not be checked.` };
  const evidence = item.evidence(context);
  const isAboutStores = 'passed' in evidence && item.surfaces.includes('localStorage');
  const doubt = isAboutStores && doubtOfUnreadable(context.facts, item.kinds);
  if (doubt) return { missing: doubt };
  const gap = coverage.find(({ surface, status }) => status !== 'watched' && item.surfaces.includes(surface));
  if (!gap || !('passed' in evidence)) return evidence;
  return {
    missing: `Nothing was found, but "${SURFACE_TABLE[gap.surface].name}" was not fully watched, so a leak could have been missed. ${gap.reason}`,
  };
}

export function buildChecklist(input: Input): ChecklistItem[] {
  return ITEMS.map((item): ChecklistItem => {
    const { id, title, kinds } = item;
    const failures = input.findings.all.filter(
      ({ finding, fails }) =>
        fails.includes(id) && (!kinds || kinds.some((kind) => finding.tokenKinds.includes(kind))),
    );
    if (failures.length > 0) {
      const detail = `${[...new Set(failures.map(({ finding }) => finding.title))].join('; ')}.`;
      // A finding whose rule is off still fails its item, but there is nothing to link to.
      const findingIds = failures.filter(({ isListed }) => isListed).map(({ finding }) => finding.id);
      return { id, title, status: 'failed', detail, findingIds };
    }
    const evidence = evidenceOf(item, input);
    const status = 'passed' in evidence ? 'passed' : 'failed' in evidence ? 'failed' : 'not-exercised';
    const [detail = ''] = Object.values(evidence) as string[];
    return {
      id,
      title,
      status,
      detail,
      findingIds: [],
      ...('doesNotApply' in evidence && { applies: false }),
    };
  });
}
