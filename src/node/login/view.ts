/** What a field and a control have in common. All of it is plain data, read from the page at one moment. */
export interface Part {
  /** Names one element of one document, and means nothing in the next. */
  id: string;
  frameId: string;
  /** The origin of its document. */
  origin: string;
  /** The ids of its ancestors, outermost first. */
  path: string[];
  /** Its place in the document's order. */
  order: number;
  form: string | undefined;
  /** What a person reads: a control's text, or a field's label and placeholder. */
  label: string;
  /** What only the markup says, as lower-case words: id, name, classes, icons. */
  hints: string;
  isVisible: boolean;
  isEnabled: boolean;
}

export interface Field extends Part {
  /** `password` for any field that masks its text. */
  type: string;
  autocomplete: string;
  maxLength: number;
  isNumeric: boolean;
  isEmpty: boolean;
  isRequired: boolean;
  isReadOnly: boolean;
  /** Neither the Tab key nor a screen reader gets to it, which is how traps for bots are made. */
  isSkipped: boolean;
  /** The URL that its form is sent to. */
  action: string;
  /** The hints of its form's own markup. */
  formHints: string;
  /** The nearest heading above it. */
  heading: string;
  /** The text of the block that holds it and a button. */
  around: string;
}

export interface Control extends Part {
  /** `text` is an element that may have a click handler, but does not look like it. */
  kind: 'submit' | 'button' | 'link' | 'text';
  /** Where a link leads, or where a submit button sends its form. */
  target: string;
  opensMenu: boolean;
  isInDialog: boolean;
  /** In a header, a navigation or a side bar, or at the window's edge. */
  isInBar: boolean;
}

/** A tab's page, with the frames of its own site. */
export interface View {
  /** Changes with each new document. */
  document: string;
  url: string;
  title: string;
  text: string;
  /** What the page marks as an error or a status. */
  alerts: string[];
  isBusy: boolean;
  fields: Field[];
  controls: Control[];
  /** The origins of the visible frames. */
  frames: string[];
}

/** How many ancestors two parts share: the more, the closer they stand. */
export function closeness(one: Part, other: Part): number {
  const firstDifference = one.path.findIndex((id, index) => id !== other.path[index]);
  return firstDifference < 0 ? one.path.length : firstDifference;
}

/** The items that score above zero, best first. Equals keep their order. */
export function ranked<Item>(items: Item[], score: (item: Item) => number): Item[] {
  return items
    .map((item) => ({ item, points: score(item) }))
    .filter(({ points }) => points > 0)
    .sort((a, b) => b.points - a.points)
    .map(({ item }) => item);
}
