/** `hooks`: the probe in pages and workers. `sweep`: the content script's scans. `network`: the request listeners. */
export const SENSORS = ['hooks', 'sweep', 'network'] as const;
export type Sensor = (typeof SENSORS)[number];

export interface SurfaceRow {
  /** How views and sentences call it. */
  name: string;
  /** It counts as watched only once each of these has said that it covers the surface. */
  sensors: readonly Sensor[];
  /** A value stays there until it is removed, so a logout has to clear it. */
  keeps: boolean;
  /** Each document has its own, which goes when the document does. */
  perPage?: boolean;
  /** Pages keep the public keys of services there, so a value is not taken for a token by its name or shape. */
  hasPublicKeys?: boolean;
}

/** Every place where a token can be seen. */
export const SURFACE_TABLE = {
  localStorage: { name: 'localStorage', sensors: ['hooks', 'sweep'], keeps: true },
  sessionStorage: { name: 'sessionStorage', sensors: ['hooks', 'sweep'], keeps: true },
  indexedDB: { name: 'IndexedDB', sensors: ['hooks', 'sweep'], keeps: true },
  cacheStorage: { name: 'Cache Storage', sensors: ['hooks', 'sweep'], keeps: true },
  cookie: { name: 'Cookie', sensors: ['hooks', 'sweep', 'network'], keeps: true },
  broadcastChannel: { name: 'BroadcastChannel', sensors: ['hooks'], keeps: false },
  postMessage: { name: 'postMessage', sensors: ['hooks'], keeps: false },
  serviceWorker: { name: 'Service worker', sensors: ['hooks', 'sweep'], keeps: false },
  url: { name: 'URL', sensors: ['hooks', 'network'], keeps: false },
  request: { name: 'Request', sensors: ['hooks', 'network'], keeps: false },
  response: { name: 'Response', sensors: ['hooks', 'network'], keeps: false },
  console: { name: 'Console', sensors: ['hooks'], keeps: false },
  dom: { name: 'Page markup', sensors: ['sweep'], keeps: true, perPage: true, hasPublicKeys: true },
  globals: { name: 'Global variables', sensors: ['sweep'], keeps: true, perPage: true, hasPublicKeys: true },
  windowName: { name: 'window.name', sensors: ['sweep'], keeps: true, perPage: true },
  fileSystem: { name: 'Private file system', sensors: ['sweep'], keeps: true },
} as const satisfies Record<string, SurfaceRow>;

export type Surface = keyof typeof SURFACE_TABLE;
export const SURFACES = Object.keys(SURFACE_TABLE) as unknown as readonly [Surface, ...Surface[]];
export const KEEPING_SURFACES = SURFACES.filter((surface) => SURFACE_TABLE[surface].keeps);

export function surfacesOf(sensor: Sensor): Surface[] {
  return SURFACES.filter((surface) => (SURFACE_TABLE[surface] as SurfaceRow).sensors.includes(sensor));
}
