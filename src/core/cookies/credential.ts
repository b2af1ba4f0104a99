import { parseJson, percentDecode } from '../decode/text.js';
import { isThingName } from '../tokens/names.js';
import { isPlausibleToken, isPossibleToken, withoutScheme } from '../tokens/shapes.js';

/** Analytics, load balancers, bot checks and preferences set cookies beside the login's own. */
const BYSTANDER =
  /^(?:_+(?:ga|gid|gat|gcl|fbp|fbc|hj|pk_|uet|clck|clsk|dd_|cf|stripe|utm|hs)|ajs_|amp_|mp_|ph_|cf_|aws(?:alb|elb)|arraffinity|bigip|gclb|optanon|incap_|visid_|ak_bmsc|bm_)|(?:^|[_.-])(?:theme|lang|language|locale|tz|timezone|prefs?|ab|experiment|variant|device|route|affinity|lb|username|email|name|uid|user_?id|state|flash|redirect|return_?to|callback-url|interaction|resume|sig)$/i;

export const isBystander = (name: string): boolean =>
  BYSTANDER.test(name) || (isThingName(name) && !/^id$/i.test(name));

/** The secret in a cookie's value, without quotes, percent-encoding or a scheme. */
export function secretOf(value: string, named: boolean): string | undefined {
  const decoded = percentDecode(value.replace(/^"(.*)"$/s, '$1'));
  if (parseJson(decoded) !== undefined) return undefined;
  const secret = withoutScheme(decoded);
  return (named ? isPossibleToken(secret) : secret.length >= 12 && isPlausibleToken(secret))
    ? secret
    : undefined;
}
