import { secretOf } from '../cookies/credential.js';
import { parseCookieHeader } from '../cookies/set-cookie.js';
import { isOwnHeader, type Headers } from '../engine/exchange.js';
import type { Read, TokenRecord } from '../facts.js';
import { hides } from '../tokens/redact.js';
import { originOf, withoutQuery } from '../urls.js';
import { markersOf, readAnswer, type Answer } from './answers.js';
import type { Run } from './run.js';

/** What a request is sent with: a label for the report, and its cookies and credential headers. */
export interface Offer {
  label: string;
  cookies?: [string, string][];
  headers?: Headers;
}

export interface Cookie {
  pair: [name: string, value: string];
  token?: TokenRecord | undefined;
}

export const valueOf = ({ pair, token }: Cookie): string => token?.value ?? secretOf(pair[1], false) ?? '';

export const offerOf = (cookies: Cookie[]): Offer => ({
  label: `${cookies.length > 1 ? 'cookies' : 'cookie'} ${cookies.map(({ pair }) => pair[0]).join(', ')}`,
  cookies: cookies.map(({ pair }) => pair),
});

export type Verdict = 'open' | 'closed' | 'unclear';

const NOTHING: Offer = { label: 'none' };

/** Repeats one read of the app with the credentials of the caller's choice, and says whether they open it. */
export class Reader {
  readonly read: Read;
  /** Such as "GET /api/me". */
  readonly call: string;
  newest: Answer | undefined;
  control: Answer | undefined;
  readonly #run: Run;
  readonly #purpose: string;
  readonly #plainHeaders: Headers;
  #markers: string[] | undefined;

  constructor(run: Run, read: Read, purpose: string) {
    const { facts } = run.tools;
    this.#run = run;
    this.#purpose = purpose;
    this.read = read;
    this.#markers = read.markers;
    const url = withoutQuery(read.url);
    this.call = `GET ${originOf(url) === originOf(facts.url) ? url.slice(originOf(url).length) : url}`;
    const secrets = [
      ...read.tokenIds.flatMap((id) => facts.tokens[id] ?? []),
      ...facts.candidates.filter(({ doubt }) => doubt),
    ];
    const holdsSecret = (text: string): boolean =>
      hides(text, (layer) => secrets.some(({ value }) => layer.includes(value)));
    this.#plainHeaders = read.headers.filter(
      ([name, value]) =>
        name !== 'cookie' &&
        name !== 'authorization' &&
        !((isOwnHeader(name) || name === 'referer') && holdsSecret(value)),
    );
  }

  get cookies(): [string, string][] {
    return parseCookieHeader(this.read.headers.find(([name]) => name === 'cookie')?.[1] ?? '');
  }

  /** The headers that the app sent with a credential in them. */
  get credentialHeaders(): Headers {
    return this.read.headers.filter(
      (header) => isOwnHeader(header[0]) && !this.#plainHeaders.includes(header),
    );
  }

  async send({ label, cookies = [], headers = [] }: Offer): Promise<Answer> {
    const cookie: Headers =
      cookies.length > 0 ? [['cookie', cookies.map((pair) => pair.join('=')).join('; ')]] : [];
    const request = {
      method: 'GET',
      url: this.read.url,
      headers: [...this.#plainHeaders, ...cookie, ...headers],
      body: '',
    };
    const purpose = label === NOTHING.label ? 'Control, with no credential' : this.#purpose;
    const answer = readAnswer(await this.#run.send(request, { purpose, token: label }));
    this.newest = answer;
    return answer;
  }

  /** `unclear` also where the read gives the same to everybody, so that it can show nothing. */
  async try(offer: Offer): Promise<Verdict> {
    const control = (this.control ??= await this.send(NOTHING));
    if (control.kind === 'unclear') return 'unclear';
    const answer = await this.send(offer);
    if (answer.kind === 'unclear') return 'unclear';
    if (control.kind === 'refused')
      return answer.kind === 'refused' || this.#isEmpty(answer) ? 'closed' : 'open';
    if (answer.kind === 'refused')
      return answer.response?.status === 401 || this.#markers ? 'closed' : 'unclear';
    if (!this.#markers && markersOf([answer], [control]).length > 0) {
      const again = await this.send(NOTHING);
      const markers = markersOf([answer, await this.send(offer)], [control, again]);
      if (markers.length === 0 || again.kind !== 'content') return 'unclear';
      this.#markers = markers;
      this.#run.tools.take({ type: 'active-markers', url: this.read.url, markers });
    }
    if (!this.#markers) return this.#isEmpty(control) && this.#isEmpty(answer) ? 'closed' : 'unclear';
    const shown = this.#markers.filter((marker) => answer.features.includes(marker)).length;
    return shown * 2 > this.#markers.length ? 'open' : shown === 0 ? 'closed' : 'unclear';
  }

  /** Records that a value has opened this read: in a header, or as `cookie`, with `others` beside it. */
  prove(value: string, cookie?: string, others: Cookie[] = []): void {
    const how = others.length > 0 ? `together with the ${offerOf(others).label}` : 'alone';
    const { control } = this;
    const refusal = control?.kind === 'refused' ? `was ${control.words}` : "had none of the account's data";
    const proof = `This value, ${how}, opened ${this.call}. Without it, the answer ${refusal}.`;
    this.#run.tools.take({
      type: 'active-proof',
      value,
      cookie,
      proof,
      isAlone: others.length === 0,
      time: this.#run.tools.now(),
    });
  }

  /** Why `try` could not tell. */
  get doubt(): string {
    return this.control?.kind === 'content' && this.newest?.kind === 'content'
      ? `${this.call} gives the same answer when logged out`
      : `${this.call} was answered with ${this.newest?.words}`;
  }

  /** Whether an answer has nothing of what the app got from this read. */
  #isEmpty({ features }: Answer): boolean {
    const { shape = [] } = this.read;
    return shape.length > 0 && !shape.some((feature) => features.includes(feature));
  }
}
