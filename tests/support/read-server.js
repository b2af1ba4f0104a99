import { PASSWORD, type } from './logins.js';

export const json = (value, status = 200, headers = []) => ({ status, headers, body: JSON.stringify(value) });
const page = (body) => ({ status: 200, headers: [], body });
const account = () => json({ user: { name: 'Ada' }, now: Math.random() });

/** Each way to refuse a read: the answer without a credential, and the one with it. */
export const REFUSALS = {
  401: [() => json({}, 401), account],
  403: [() => json({}, 403), account],
  'a redirect': [() => ({ status: 302, headers: [['location', '/login']], body: '' }), account],
  'the login form': [() => page('<form><input type="password">'), () => page('<h1>Inbox</h1>')],
  'a page with no logout link': [
    () => page('<a href="/in">Log in</a>'),
    () => page('<a href="/out">Log out</a>'),
  ],
  'an empty session': [() => json(null), account],
  'a guest': [() => json({ user: { name: 'Guest' }, now: Math.random() }), account],
  'a GraphQL error': [
    () => json({ data: { me: null }, errors: [{ message: 'No' }] }),
    () => json({ data: { me: { id: 1 } } }),
  ],
};

/** Stands in for the network in the active checks. `accepts` gets a request's headers. */
export function readServer(accepts, refusal = 401) {
  const requests = [];
  const send = (request) => {
    requests.push(request);
    return REFUSALS[refusal][Number(Boolean(accepts(Object.fromEntries(request.headers))))]();
  };
  return { requests, send };
}

export function signIn(audit, answer) {
  type(audit);
  audit.exchange('/x', { body: { u: 'ada', p: PASSWORD }, ...answer });
}
