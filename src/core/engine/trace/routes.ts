import type { Route, Via } from '../../facts.js';
import { originOf, withoutQuery } from '../../urls.js';

export function urlRoute(url: string, via: Via, origin = originOf(url)): Route {
  return { surface: 'url', origin, location: withoutQuery(url), action: 'shown', via, peer: originOf(url) };
}

/** The location is the receiving origin, not the path, so that an API's many paths make one finding. */
export function requestRoute(url: string, origin: string, via: Via): Route {
  const peer = originOf(url);
  const location = url.startsWith('ws') ? peer.replace('http', 'ws') : peer;
  return { surface: 'request', origin, location, action: 'sent', via, peer };
}

export function replyRoute(url: string, origin: string, via: Via): Route {
  return {
    surface: 'response',
    origin,
    location: withoutQuery(url),
    action: 'received',
    via,
    peer: originOf(url),
  };
}
