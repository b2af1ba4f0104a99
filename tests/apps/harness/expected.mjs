// Turns an app's truth into the findings that its report must have, and those that it may have.

const RULES_OF_PLACE = {
  localStorage: ['token-in-local-storage'],
  sessionStorage: ['token-in-session-storage'],
  indexedDB: ['token-in-indexeddb'],
  cacheStorage: ['token-in-cache-storage'],
  fileSystem: ['token-in-file-system'],
  cookie: ['token-in-readable-cookie', 'cookie-missing-httponly'],
  dom: ['token-in-dom'],
  globals: ['token-in-global'],
  windowName: ['token-in-window-name'],
  url: ['token-in-url'],
  console: ['token-in-console'],
};
const STORES = ['localStorage', 'sessionStorage', 'indexedDB', 'cacheStorage', 'fileSystem', 'cookie'];
/** A scan of the globals has bounds, so a value that lies deeper than this may be missed. */
const DEEPEST_GLOBAL = 4;

/** The part of a name before the `*` that stands for a port or a hash. */
const stem = (name) => name.replace(/\*$/, '');

function inPlace(name, kinds, place) {
  const [surface, location] = place.split(/ (.*)/);
  if (surface === 'response') {
    if (!kinds.includes('refresh')) return [];
    return [{ what: `${name} handed to script`, rules: ['refresh-token-in-response'], atLeast: 'medium' }];
  }
  const isDeep = surface === 'globals' && location.split('.').length - 1 > DEEPEST_GLOBAL;
  // The link's redirects repeat its secret, which can be seen as part of the link.
  const isLinkItself = surface === 'url' && kinds.includes('link');
  const isMild =
    ['dom', 'globals'].includes(surface) && kinds.some((kind) => ['access', 'link'].includes(kind));
  return [
    {
      what: `${name} in ${place}`,
      rules: RULES_OF_PLACE[surface],
      kinds,
      location: STORES.includes(surface) ? stem(location) : undefined,
      atLeast: isMild ? 'low' : 'medium',
      optional: isDeep || isLinkItself,
    },
  ];
}

function ofCookie(name, { cookie, places }) {
  const flaw = (what, rule, atLeast) => ({
    what: `${name} ${what}`,
    rules: [rule],
    location: stem(name),
    atLeast,
  });
  return [
    !cookie.httpOnly && { ...flaw('without HttpOnly', '', 'medium'), rules: RULES_OF_PLACE.cookie },
    !cookie.secure && { ...flaw('without Secure', 'cookie-missing-secure', 'info'), atMost: 'low' },
    ['absent', 'None'].includes(cookie.sameSite) &&
      flaw('without SameSite', 'cookie-weak-samesite', 'medium'),
    cookie.httpOnly &&
      places.length > 0 && {
        what: `the value of ${name} exposed`,
        rules: ['cookie-value-exposed'],
        atLeast: 'medium',
      },
  ].filter(Boolean);
}

function afterLogout(name, { values, opensAfterLogout }) {
  const isLeft = (member) => values[member].leftAfterLogout.length > 0;
  const stillOpens = opensAfterLogout.some((set) => set.includes(name) && set.every(isLeft));
  // A cookie that no longer opens anything is harmless, and many servers leave it.
  return values[name].leftAfterLogout
    .filter((place) => stillOpens || place !== `cookie ${name}`)
    .map((place) => ({
      what: `${name} left in ${place} after the logout`,
      rules: ['token-survives-logout'],
      atLeast: 'low',
      optional: !stillOpens,
    }));
}

/** Only an experiment can tell that a cookie from before the login counts, when the login hands out others. */
export function needsActiveChecks(name, { values }) {
  return (
    Boolean(values[name].predatesLogin) && Object.values(values).some(({ predatesLogin }) => !predatesLogin)
  );
}

/**
 * Each entry is met by a finding of one of its `rules`, of `atLeast` its severity, at its `location` and of one of
 * its `kinds` where it has those. An `optional` one is true, but need not be found.
 */
export function expectedFindings({ truth, kinds }, { active }) {
  const expected = truth.passwordPlaces.flatMap((place) => inPlace('the password', ['password'], place));

  for (const [name, value] of Object.entries(truth.values)) {
    const places = value.places.filter((place) => place !== `cookie ${name}`);
    const entries = [
      ...places.flatMap((place) => inPlace(name, kinds[name], place)),
      ...(value.cookie ? ofCookie(name, value) : []),
      ...afterLogout(name, truth),
    ];
    const isHidden = !active && needsActiveChecks(name, truth);
    expected.push(...entries.map((entry) => ({ ...entry, optional: entry.optional || isHidden })));
  }

  const fixed = truth.opens.filter((set) => set.every((name) => truth.values[name].predatesLogin));
  if (fixed.length > 0) {
    // The rule asks for a login that hands out no new credential.
    const optional = fixed.length < truth.opens.length;
    expected.push({
      what: 'the session id kept at login',
      rules: ['session-not-renewed'],
      atLeast: 'medium',
      optional,
    });
  }
  if (active && truth.opensAfterLogout.length > 0) {
    // The verdicts judge whether it is missing, because the check may be inconclusive.
    expected.push({ rules: ['session-valid-after-logout'], atLeast: 'low', optional: true });
  }
  return expected;
}
