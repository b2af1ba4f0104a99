import { PROBE_URL } from '../../core/relay.js';
import { joinParts, type WorkerMessage } from '../../core/schema/observation.js';
import type { FrameIdentity, FrameLink } from '../frame-link.js';
import { readBundle } from '../injection.js';
import { ignoreFailure } from '../timing.js';
import { send, uniqueName, type Debuggee, type Evaluated } from './protocol.js';
import { contentScript } from './scripts.js';

export type Connect = (post: (message: WorkerMessage) => void, identity: FrameIdentity) => FrameLink;

interface FrameTree {
  frame: { id: string; parentId?: string; url: string; securityOrigin: string };
  childFrames?: FrameTree[];
}

/** Brings the probe and the content script into running documents where `scripting` cannot reach the tab. */
export class RunningFrames {
  readonly #connect: Connect;
  /** By the name of each frame's binding. */
  readonly #links = new Map<string, { link: FrameLink; frameId: string; receive(message: unknown): void }>();

  constructor(connect: Connect) {
    this.#connect = connect;
  }

  async inject(debuggee: Debuggee, tabId: number): Promise<void> {
    const source = `${await readBundle('probe')}\n//# sourceURL=${PROBE_URL}`;
    const { frameTree } = await send<{ frameTree: FrameTree }>(debuggee, 'Page.getFrameTree');
    const flatten = ({ frame, childFrames = [] }: FrameTree): FrameTree['frame'][] => [
      frame,
      ...childFrames.flatMap(flatten),
    ];
    const frames = flatten(frameTree).filter(({ url }) => /^(?:https?|about|blob):/.test(url));
    await Promise.all(frames.map((frame) => ignoreFailure(this.#injectContent(debuggee, tabId, frame))));
    const added = await send<object>(debuggee, 'Page.addScriptToEvaluateOnNewDocument', {
      source,
      runImmediately: true,
    });
    await send(debuggee, 'Page.removeScriptToEvaluateOnNewDocument', { ...added });
  }

  /** Returns whether the binding was a frame's. */
  receive(binding: string, payload: string): boolean {
    const known = this.#links.get(binding);
    known?.receive(JSON.parse(payload));
    return known !== undefined;
  }

  /** Ends the links of one frame, or of a whole tab. */
  drop(which: { frameId: string } | { tabId: number }): void {
    for (const [binding, { link, frameId }] of this.#links) {
      if ('frameId' in which ? frameId !== which.frameId : link.tabId !== which.tabId) continue;
      link.disconnected();
      this.#links.delete(binding);
    }
  }

  async #injectContent(debuggee: Debuggee, tabId: number, frame: FrameTree['frame']): Promise<void> {
    const name = uniqueName();
    const { executionContextId } = await send<{ executionContextId: number }>(
      debuggee,
      'Page.createIsolatedWorld',
      { frameId: frame.id, worldName: name },
    );
    await send(debuggee, 'Runtime.addBinding', { name, executionContextId });
    const expression = contentScript(await readBundle('content'), name);
    const { result } = await send<Evaluated>(debuggee, 'Runtime.evaluate', {
      expression,
      contextId: executionContextId,
      silent: true,
    });
    const post = (value: WorkerMessage): void => {
      const call = {
        objectId: result.objectId,
        functionDeclaration: 'function (message) { this(message); }',
        arguments: [{ value }],
      };
      send(debuggee, 'Runtime.callFunctionOn', call).catch(() => this.drop({ frameId: frame.id }));
    };
    const origin = frame.securityOrigin.startsWith('http') ? frame.securityOrigin : 'null';
    const link = this.#connect(post, { tabId, origin, isTop: frame.parentId === undefined });
    this.#links.set(name, {
      link,
      frameId: frame.id,
      receive: joinParts((message) => link.receive(message)),
    });
  }
}
