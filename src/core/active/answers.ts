import { parseJson } from '../decode/text.js';
import { featuresOf } from '../reply-features.js';
import type { IncomingResponse } from './run.js';

/** Servers refuse in many ways, and their answers vary from call to call. This compares what does not vary. */

const PASSWORD_FIELD = /<input\b[^>]{0,500}\btype\s{0,3}=\s{0,3}["']?password/i;
const LOGOUT_CONTROL =
  /<(?:a|form|button)\b[^>]{0,500}(?:>\s{0,50})?[^<>]{0,100}?(?:log|sign)[ _-]?(?:out|off)/i;
const ERROR = /^\.(?:errors\[\]|error\b)/;
const REFUSED = new Set([400, 401, 403, 404, 407, 419, 440]);
const LONGEST_TEXT = 100;

export interface Answer {
  /** `refused`: by its status, a redirect, a login form or an error. `unclear`: no reply, a server error or a limit. */
  kind: 'content' | 'refused' | 'unclear';
  /** Such as "401" or "200 with the login form". */
  words: string;
  features: string[];
  response?: IncomingResponse;
}

function featuresOfBody(body: string): string[] {
  const json = parseJson(body);
  if (json !== undefined) return featuresOf(json);
  if (LOGOUT_CONTROL.test(body)) return ['a logout control'];
  const text = body.trim();
  return text.length <= LONGEST_TEXT && text !== 'null' && text !== 'false' ? featuresOf(text) : [];
}

export function readAnswer(response: IncomingResponse | undefined): Answer {
  if (!response) return { kind: 'unclear', words: 'no reply', features: [] };
  const { status, body } = response;
  const answer = (kind: Answer['kind'], how = '', features: string[] = []): Answer => ({
    kind,
    words: `${status}${how}`,
    features,
    response,
  });
  if (status >= 300 && status < 400) return answer('refused', ', a redirect');
  if (status >= 400) return answer(REFUSED.has(status) ? 'refused' : 'unclear');
  const features = featuresOfBody(body);
  if (PASSWORD_FIELD.test(body) && features.length === 0) return answer('refused', ' with the login form');
  const hasData = features.some((feature) => feature.startsWith('.data'));
  return features.some((feature) => ERROR.test(feature)) && !hasData
    ? answer('refused', ' with an error')
    : answer('content', '', features);
}

/** The features that every answer with the credential has, and none without it. */
export function markersOf(withCredential: Answer[], without: Answer[]): string[] {
  const [first, ...others] = withCredential;
  const pathOf = (feature: string): string => feature.replace(/=.*/s, '');
  // A value that differs between two calls without a credential says nothing about the credential.
  const varying = new Set(
    without.flatMap(({ features }) =>
      features.filter((each) => !without.every((other) => other.features.includes(each))).map(pathOf),
    ),
  );
  return (first?.features ?? []).filter(
    (feature) =>
      !varying.has(pathOf(feature)) &&
      others.every(({ features }) => features.includes(feature)) &&
      !without.some(({ features }) => features.includes(feature)),
  );
}
