/**
 * Event names between the probe and the content script. Only the first two travel on `window`, before any
 * page script runs. All others travel on a detached element that the page has no way to reach.
 */
export const OFFER = 'tokentrail:offer';
export const ASK = 'tokentrail:ask';

export const ACCEPT = 'accept';
/** Observations, each a JSON object followed by a comma. */
export const BATCH = 'batch';
/** As BATCH, but so many at once that the page is probably still at work. */
export const BURST = 'burst';
/** Observations that can wait until the page has less to do. */
export const DEFER = 'defer';
/** Asks the probe for what it holds, and lets it send the next batch unasked. */
export const PULL = 'pull';
/** As PULL, and also for what has come so far of replies that have not ended. */
export const DRAIN = 'drain';
/** The probe's answer to DRAIN while it is still reading a Blob or a body. */
export const BUSY = 'busy';
/** The probe asks for a DRAIN in a moment. A timer of its own would shift the ids of the page's timers. */
export const REMIND = 'remind';
/** Nobody waits any longer for reads that are slow, so the probe reports them as gaps. */
export const GIVE_UP = 'give-up';
/** The same for all reads, because the document is going away. */
export const LEAVE = 'leave';
/** The page is sending something. The detail is the body, if that is text. */
export const CALL = 'call';
/** Asks the probe for the values that are reachable from `window`. */
export const GLOBALS = 'globals';
export const OFF = 'off';
/** document.open() has erased the window's listeners. */
export const REOPENED = 'reopened';

/** Carries the arguments of a cross-origin postMessage from the debugger's breakpoint to the probe. */
export const POSTED = 'tokentrail:posted';
/** The script name that marks the probe's own stack frames in a worker. */
export const PROBE_URL = 'tokentrail://probe';

/** Chrome drops a message over 64 MiB, and escaping can make seven bytes of one character. */
export const PART_SIZE = 8_000_000;
/** The name of the port of a page's top frame. That frame's id is not 0 while the page is prerendered. */
export const TOP_FRAME = 'top';
