import type { Surface } from '../core/schema/terms.js';
import type { Relay } from './relay.js';

/** A frame that is refused a store cannot put a token into it either, so that is no gap. */
function isDenied(error: unknown): boolean {
  return (
    error instanceof DOMException &&
    (error.name === 'SecurityError' || error.name === 'NotAllowedError' || error.message.includes('denied'))
  );
}

/**
 * Runs the sweep of one surface, which ends as covered or as a gap. `what` names the place in the gap's sentence.
 * A sweep that is not asynchronous is over when this returns, as a page that is leaving needs.
 */
export async function sweep(
  relay: Relay,
  surface: Surface,
  what: string,
  read: () => Promise<void> | void,
): Promise<void> {
  try {
    const reading = read();
    if (reading) await reading;
  } catch (error) {
    if (!isDenied(error)) return relay.reportGap(surface, `${what} of ${origin} could not be read.`);
  }
  relay.reportSwept(surface);
}
