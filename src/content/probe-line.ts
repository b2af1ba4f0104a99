import {
  ASK,
  BATCH,
  BURST,
  BUSY,
  CALL,
  DEFER,
  DRAIN,
  GIVE_UP,
  OFFER,
  REMIND,
  REOPENED,
} from '../core/relay.js';

const REMINDER_MS = 100;

interface ProbeEvents {
  linked(): void;
  batch(batch: string, isBurst: boolean): void;
  /** A batch that can wait until the page has less to do. */
  deferred(batch: string): void;
  calling(body: string): void;
  reopened(): void;
}

const detailOf = (event: Event): string => (event as CustomEvent<string>).detail;

/** The content script's end of the line to the probe: events on a detached element that the two share. */
export class ProbeLine {
  #line: EventTarget | undefined;
  #isBusy = false;

  get isLinked(): boolean {
    return this.#line !== undefined;
  }

  /** Takes the probe's element, whichever of the two started first. */
  link(events: ProbeEvents): void {
    const onOffer = (offer: Event): void => {
      const line = (offer as MouseEvent).relatedTarget;
      if (!line) return;
      offer.stopImmediatePropagation();
      removeEventListener(OFFER, onOffer, true);
      this.#line = line;
      line.addEventListener(BATCH, (event) => events.batch(detailOf(event), false));
      line.addEventListener(BURST, (event) => events.batch(detailOf(event), true));
      line.addEventListener(DEFER, (event) => events.deferred(detailOf(event)));
      line.addEventListener(BUSY, () => (this.#isBusy = true));
      line.addEventListener(REMIND, () => setTimeout(() => this.tell(DRAIN), REMINDER_MS));
      line.addEventListener(CALL, (event) => events.calling(detailOf(event)));
      line.addEventListener(REOPENED, () => events.reopened());
      events.linked();
    };
    addEventListener(OFFER, onOffer, true);
    dispatchEvent(new Event(ASK));
  }

  tell(type: string): void {
    this.#line?.dispatchEvent(new Event(type));
  }

  /** Has the probe send what it can. Returns whether more is about to come. */
  drain(givesUp: boolean): boolean {
    this.#isBusy = false;
    this.tell(givesUp ? GIVE_UP : DRAIN);
    return this.#isBusy;
  }
}
