const MOST_FEATURES = 60;
const DEEPEST = 4;
const LONGEST_VALUE = 100;
/** Only values that can say who the user is are compared. Others change from call to call. */
const IDENTITY = /user|name|mail|login|role|account|auth|session|status|message|\bid$|^$/i;

/** What a JSON reply has, in a form that can be compared: the path of each value that is not empty, and `path=value`. */
export function featuresOf(json: unknown): string[] {
  const features: string[] = [];
  const visit = (value: unknown, path: string, depth: number): void => {
    if (
      features.length >= MOST_FEATURES ||
      value === null ||
      value === undefined ||
      value === '' ||
      value === false
    )
      return;
    if (typeof value !== 'object') {
      features.push(path);
      const text = JSON.stringify(value);
      if (text.length <= LONGEST_VALUE && IDENTITY.test(path)) features.push(`${path}=${text}`);
    } else if (depth === DEEPEST) features.push(path);
    else if (Array.isArray(value)) visit(value[0], `${path}[]`, depth + 1);
    else
      for (const key of Object.keys(value).slice(0, MOST_FEATURES))
        visit((value as Record<string, unknown>)[key], `${path}.${key.replaceAll('=', '')}`, depth + 1);
  };
  visit(json, '', 0);
  return features;
}
