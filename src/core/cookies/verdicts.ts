import type { IssuedCookie } from '../facts.js';
import type { Cookie } from '../schema/report.js';
import { isLoopback } from '../urls.js';
import { sameSiteOf } from './set-cookie.js';

/** One judgement of each attribute, which the cookie rules and the cookie view share. */
export type Verdict = Cookie['attributes'][number];

export function httpOnlyVerdict({ httpOnly }: IssuedCookie): Verdict {
  return httpOnly
    ? { name: 'HttpOnly', value: 'yes', verdict: 'pass', note: 'Scripts cannot read it.' }
    : {
        name: 'HttpOnly',
        value: 'no',
        verdict: 'fail',
        note: 'It is not HttpOnly, so any script on the page can read it.',
      };
}

export function secureVerdict({ secure, origin }: IssuedCookie): Verdict {
  if (secure) return { name: 'Secure', value: 'yes', verdict: 'pass', note: 'It travels over HTTPS only.' };
  return isLoopback(origin)
    ? {
        name: 'Secure',
        value: 'no',
        verdict: 'warn',
        note: 'It has no Secure attribute. That is harmless on localhost, but not once deployed.',
      }
    : {
        name: 'Secure',
        value: 'no',
        verdict: 'fail',
        note: 'It has no Secure attribute, so it is also sent over plain HTTP.',
      };
}

export function sameSiteVerdict(cookie: IssuedCookie): Verdict {
  const judged = {
    strict: ['pass', 'Requests from other sites do not carry it.'],
    lax: ['warn', 'It has SameSite=Lax, so a link on another site still sends it.'],
    none: ['fail', 'It has SameSite=None, so every request from another site carries it.'],
    absent: [
      'fail',
      'It has no SameSite attribute, so some browsers send it with requests from other sites.',
    ],
    invalid: [
      'fail',
      `Its SameSite value "${cookie.sameSite}" is invalid, so browsers ignore the attribute.`,
    ],
  } as const;
  const [verdict, note] = judged[sameSiteOf(cookie)];
  return { name: 'SameSite', value: cookie.sameSite ?? 'not set', verdict, note };
}

export function domainVerdict({ domain }: IssuedCookie): Verdict {
  return domain === undefined
    ? { name: 'Domain', value: 'not set', verdict: 'pass', note: 'It goes to this host only.' }
    : {
        name: 'Domain',
        value: domain,
        verdict: 'warn',
        note: `It has Domain=${domain}, so every subdomain receives it and can overwrite it.`,
      };
}

export function pathVerdict({ name, effectivePath: value }: IssuedCookie): Verdict {
  if (/^__host-/i.test(name))
    return { name: 'Path', value, verdict: 'pass', note: 'The __Host- prefix binds it to this host.' };
  return value === '/'
    ? {
        name: 'Path',
        value,
        verdict: 'warn',
        note: 'It has Path=/, so it goes with every request. Its name does not start with __Host-, so a subdomain can overwrite it.',
      }
    : { name: 'Path', value, verdict: 'pass', note: `It goes to ${value} only.` };
}

export function verdictsOf(cookie: IssuedCookie): Verdict[] {
  return [httpOnlyVerdict, secureVerdict, sameSiteVerdict, domainVerdict, pathVerdict].map((judge) =>
    judge(cookie),
  );
}
