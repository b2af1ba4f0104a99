import { parseStep, StepType, type Step } from '@puppeteer/replay';
import { InputError } from '../../core/read-text.js';
import { suggest } from '../../core/validate.js';
import { messageOf } from '../errors.js';
import { asKeyword } from '../keywords.js';

/** A flow from Chrome's Recorder panel, with the environment's values filled in. */
export interface Recording {
  steps: Step[];
  timeout: number | undefined;
  /** All that it types or takes from the environment. A recording does not say which is the password. */
  secrets: string[];
}

const STEP_TYPES = Object.values(StepType);
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;
/** A shorter value, such as a quantity, would be found in every message. */
const SHORTEST_SECRET = 3;
const MAY_BE_EMPTY = 'TOKENTRAIL_USERNAME';

function withVariables(text: string, env: NodeJS.ProcessEnv, used: string[]): string {
  return text.replace(VARIABLE, (whole, isEscaped: string, name: string) => {
    if (isEscaped) return whole.slice(1);
    const value = env[name]?.replace(/[\r\n]+$/, '');
    // CI gives an empty value for a secret that does not exist.
    if (value === undefined || (value === '' && name !== MAY_BE_EMPTY)) {
      throw new InputError(
        `it uses \${${name}}, and that environment variable is ${value === '' ? 'empty' : 'not set'}`,
      );
    }
    used.push(value);
    return value;
  });
}

function readStep(written: unknown, env: NodeJS.ProcessEnv, secrets: string[]): Step {
  const given = (written as { type?: unknown } | null)?.type;
  if (typeof given !== 'string') throw new InputError('it has no "type"');
  const type = asKeyword(given, STEP_TYPES);
  if (!STEP_TYPES.includes(type as StepType)) {
    throw new InputError(`its type is not one that Chrome records. ${suggest(given, STEP_TYPES)}`);
  }
  const step = parseStep({ ...(written as object), type });
  if (step.type === StepType.CustomStep) throw new InputError('a custom step cannot be replayed');
  if (step.type === StepType.Change) {
    step.value = withVariables(step.value, env, secrets);
    secrets.push(step.value);
  }
  if (step.type === StepType.Navigate) {
    step.url = withVariables(step.url, env, secrets);
    if (!/^(?:https?|chrome|about):/i.test(step.url) || !URL.canParse(step.url)) {
      throw new InputError('its "url" is not an http or https URL');
    }
  }
  return step;
}

/** A mistake throws an `InputError` that names its step, counted from 1. It never quotes a value. */
export function parseRecording(value: unknown, env: NodeJS.ProcessEnv): Recording {
  const { steps, timeout } = (value ?? {}) as { steps?: unknown; timeout?: unknown };
  if (!Array.isArray(steps)) {
    throw new InputError(
      'it has no list of "steps". In Chrome\'s Recorder panel, export the recording as JSON',
    );
  }
  if (steps.length === 0) throw new InputError('it has no steps');
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0)) {
    throw new InputError('its "timeout" is not a number of milliseconds');
  }
  const secrets: string[] = [];
  return {
    steps: steps.map((step, index) => {
      try {
        return readStep(step, env, secrets);
      } catch (error) {
        throw new InputError(`step ${index + 1}: ${messageOf(error)}`);
      }
    }),
    timeout,
    secrets: secrets.filter(({ length }) => length >= SHORTEST_SECRET),
  };
}
