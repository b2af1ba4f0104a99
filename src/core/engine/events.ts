import type { BrowserCookie } from '../cookies/set-cookie.js';
import type { ActiveOutcome, Source } from '../facts.js';
import type { Observation } from '../schema/observation.js';
import type { ActiveRequest } from '../schema/report.js';
import type { Settings } from '../schema/settings.js';
import type { Sensor, Surface } from '../schema/surfaces.js';
import type { Headers, RequestStart } from './exchange.js';
import type { Lesson } from './learn/ledger.js';

/** All that can happen to an audit. Events are plain JSON, so a list of them replays to the same report. */
export type AuditEvent =
  | { type: 'observation'; observation: Observation; source: Source }
  | ({ type: 'request' } & RequestStart)
  | { type: 'request-headers'; id: string; headers: Headers }
  | { type: 'response'; id: string; status: number; headers: Headers; time: number }
  | { type: 'request-failed'; id: string }
  /** A frame's address after a navigation. */
  | { type: 'address'; url: string; time: number }
  /** The user chose this page, so it is the app's. */
  | { type: 'app-page'; url: string }
  /** The content script runs in a document of this origin. */
  | { type: 'frame'; origin: string }
  | { type: 'frame-closed'; frame: string; time: number }
  | { type: 'tab-closed'; tabId: number; time: number }
  /** The browser's cookie jar as it was at `time`. */
  | { type: 'jar'; cookies: BrowserCookie[]; time: number }
  /** A script of the service worker at `worker`. */
  | { type: 'worker-script'; worker: string; url: string; text: string }
  /** The scripts that a document of `origin` loaded. */
  | { type: 'page-scripts'; origin: string; texts: string[] }
  /** Scripts in which to look for the key of what `origin` has stored encrypted. */
  | { type: 'key-scripts'; origin: string; texts: string[] }
  /** There is time for a slice of that search. */
  | { type: 'try-keys' }
  /** The audit of a login found this token, and this audit starts from that login's saved state. */
  | { type: 'saved-token'; token: Omit<Lesson, 'time'>; time: number }
  | { type: 'covered'; sensor: Sensor; surfaces: readonly Surface[] }
  /** Something was not seen. A gap with a `key` can be reworded or closed later. */
  | { type: 'gap'; surfaces: readonly Surface[]; reason: string; key?: string | undefined }
  | { type: 'gap-closed'; key: string }
  /** Every sensor has handed in what it held, so what is missing now will not come. */
  | { type: 'flushed' }
  | { type: 'logout-marked'; time: number }
  /** The newest logout has had time to clean up, and the stores have been swept. */
  | { type: 'logout-settled'; time: number }
  | { type: 'paused'; paused: boolean }
  | { type: 'cleared'; time: number }
  | { type: 'configured'; settings: Settings }
  | ActiveEvent;

export type ActiveEvent =
  /** `spent`: the id of the refresh token that it used up. */
  | { type: 'active-request'; request: ActiveRequest; spent?: string | undefined }
  /** An active check's refresh was answered with a new refresh token. */
  | { type: 'active-rotation'; spent: string; value: string; url: string; time: number }
  /** A value opened the account. `cookie`: the name that it was sent under. */
  | {
      type: 'active-proof';
      value: string;
      cookie?: string | undefined;
      proof: string;
      isAlone: boolean;
      time: number;
    }
  /** A value was shown to open nothing. */
  | { type: 'active-cleared'; value: string }
  | { type: 'active-doubt'; tokenId: string; reason: string }
  | { type: 'active-markers'; url: string; markers: string[] }
  | { type: 'active-outcome'; outcome: ActiveOutcome };

export type Take = (event: AuditEvent) => void;
