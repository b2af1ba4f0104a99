import { siteOf } from '../../core/urls.js';
import { createActions, type Actions } from './in-page/actions.js';
import { createDom } from './in-page/dom.js';
import { readDocument } from './in-page/read.js';
import type { PageSession } from './page.js';

/** Sent to an element from the automation library, so that the isolated world learns which one a selector means. */
export const PICK_EVENT = 'tokentrail-pick';

const ACTIONS = `(globalThis.actions ??= (${String(createActions)})((${String(createDom)})(), ${String(readDocument)}, '${PICK_EVENT}'))`;
const CALL_ACTION = `function (name, ...values) { return ${ACTIONS}[name](...values); }`;

export type Send = PageSession['send'];

export interface FrameTree {
  frame: { id: string; url: string };
  childFrames?: FrameTree[];
}

interface DomNode {
  backendNodeId: number;
  frameId?: string;
  shadowRootType?: string;
  children?: DomNode[];
  shadowRoots?: DomNode[];
  contentDocument?: DomNode;
}

/** Chrome keeps one world for each name and document. The page's scripts cannot see into it. */
async function worldOf(send: Send, frameId: string): Promise<number> {
  const params = { frameId, worldName: 'tokentrail-login' };
  return (await send<{ executionContextId: number }>('Page.createIsolatedWorld', params)).executionContextId;
}

async function callWith(send: Send, executionContextId: number, values: object[]): Promise<unknown> {
  const { result, exceptionDetails } = await send<{ result: { value: unknown }; exceptionDetails?: object }>(
    'Runtime.callFunctionOn',
    { functionDeclaration: CALL_ACTION, executionContextId, arguments: values, returnByValue: true },
  );
  if (exceptionDetails) throw new Error('The page changed while it was being used.');
  return result.value;
}

/** Runs one of the in-page actions in a frame. */
export async function act<Name extends keyof Actions>(
  send: Send,
  frameId: string,
  name: Name,
  ...values: Parameters<Actions[Name]>
): Promise<ReturnType<Actions[Name]>> {
  const given = [name, ...values].map((value) => ({ value }));
  return (await callWith(send, await worldOf(send, frameId), given)) as ReturnType<Actions[Name]>;
}

export function isOfSite(url: string, site: string): boolean {
  return url.startsWith('about:') || siteOf(url) === site;
}

/** The top frame and those of its own site. A frame of another site is left out with all that it holds. */
export function ownFrames({ frame, childFrames = [] }: FrameTree, site = siteOf(frame.url)): string[] {
  const own = childFrames.filter((child) => isOfSite(child.frame.url, site));
  return [frame.id, ...own.flatMap((child) => ownFrames(child, site))];
}

function* closedRootsIn(node: DomNode, frameId: string): Generator<[DomNode, string]> {
  if (node.shadowRootType === 'user-agent') return;
  if (node.shadowRootType === 'closed') yield [node, frameId];
  if (node.contentDocument && node.frameId) yield* closedRootsIn(node.contentDocument, node.frameId);
  for (const child of [...(node.shadowRoots ?? []), ...(node.children ?? [])])
    yield* closedRootsIn(child, frameId);
}

export async function revealClosedRoots(send: Send, mainFrameId: string): Promise<void> {
  const { root } = await send<{ root: DomNode }>('DOM.getDocument', { depth: -1, pierce: true });
  await send('DOM.disable');
  for (const [{ backendNodeId }, frameId] of closedRootsIn(root, mainFrameId)) {
    const executionContextId = await worldOf(send, frameId);
    const { object } = await send<{ object: { objectId: string } }>('DOM.resolveNode', {
      backendNodeId,
      executionContextId,
    });
    await callWith(send, executionContextId, [{ value: 'addClosedRoot' }, { objectId: object.objectId }]);
  }
}
