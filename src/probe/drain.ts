import { pull } from './outbox.js';
import { abandonReads, isReading } from './reads.js';
import { StreamedReply } from './streamed-reply.js';

/** A younger read began while the drain was already waiting, and is not late. */
const SLOW_READ_MS = 1000;

/** Sends all that can be sent now. Returns whether more is about to come. */
export function drain(): boolean {
  const holdsBack = StreamedReply.reportOpen(false);
  pull();
  return holdsBack || isReading();
}

/** Sends the rest, and a gap for each read that nobody will wait for. */
export function giveUp(isLeaving: boolean): void {
  StreamedReply.reportOpen(true);
  abandonReads(isLeaving ? 0 : SLOW_READ_MS);
  pull();
}
