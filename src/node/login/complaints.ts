import type { Sent } from './typist.js';
import type { View } from './view.js';
import type { Visitor } from './visitor.js';
import * as words from './words.js';

/** The words between the start and the end that the two texts share. */
function addedText(before: string, after: string): string {
  const [old, now] = [before.split(' '), after.split(' ')];
  const start = now.findIndex((word, index) => word !== old[index]);
  const end = now.findLastIndex((word, index) => word !== old[index - now.length + old.length]);
  return start < 0 ? '' : now.slice(start, end + 1).join(' ');
}

/** What the server and the page have said against a form since it was sent. */
export function complaintsSince(
  visitor: Visitor,
  sent: Sent,
  view: View,
): { text: string; isRefusal: boolean } {
  const failed = visitor.tab.traffic
    .since(sent.at)
    .findLast(
      ({ method, isPage, status = 0 }) => status >= 400 && (method !== 'GET' || (isPage && status !== 404)),
    );
  const alerts = [...visitor.messages, ...view.alerts.filter((alert) => !sent.view.alerts.includes(alert))];
  // Secrets are hidden first, as cutting the text could leave a part of one.
  const [before, after] = [visitor.hide(sent.view.text), visitor.hide(view.text)];
  const added = addedText(before, after);
  const isNewRefusal = words.REFUSAL.test(added) && !words.REFUSAL.test(addedText(after, before));
  const refusal = alerts.find((alert) => words.REFUSAL.test(alert)) ?? (isNewRefusal ? added : undefined);
  const said = refusal ?? alerts[0];
  const text = [
    failed && `The server answered ${failed.status}.`,
    said && `The page says ${visitor.quote(said)}.`,
  ];
  return { text: text.filter(Boolean).join(' '), isRefusal: Boolean(failed ?? refusal) };
}
