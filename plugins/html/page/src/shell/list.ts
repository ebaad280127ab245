/** A list or a tree of any length. Only the rows in sight exist. */

import { fill, h, oncePerFrame } from "./dom";
import { icon } from "./icons";
import { type Label, say } from "./labels";

export interface Row {
  label: string;
  note?: string;
  depth?: number;
  swatch?: string;
  selected?: boolean;
  /** Set if it has children. */
  expanded?: boolean;
  /** Set if it can be hidden. */
  shown?: boolean;
}

export interface Rows {
  count(): number;
  row(index: number): Row;
  /** On a click, or when the arrow keys get there. */
  choose?(index: number): void;
  /** On a double click, or Enter. */
  open?(index: number): void;
  expand?(index: number, expanded: boolean): void;
  toggle?(index: number): void;
}

const ROW_HEIGHT = matchMedia("(pointer: coarse)").matches ? 34 : 22;
/** Browsers limit the height of an element. A longer list scrolls faster instead. */
const MAX_HEIGHT = 8e6;
let lists = 0;

export class List {
  readonly element = h("div", {
    className: "list",
    role: "tree",
    tabIndex: 0,
    id: `list${lists++}`,
  });
  readonly refresh = oncePerFrame(() => this.draw());
  private readonly track = h("div", { role: "none" });
  private cursor = -1;

  constructor(
    label: Label,
    private readonly rows: Rows,
  ) {
    this.element.ariaLabel = say(label);
    this.element.style.setProperty("--row", `${ROW_HEIGHT}px`);
    this.element.append(this.track);
    this.element.onscroll = this.refresh;
    this.element.onkeydown = (event) => this.press(event);
    new ResizeObserver(this.refresh).observe(this.element);
  }

  /** For when the rows are other ones. */
  restart(): void {
    this.cursor = -1;
    this.element.scrollTop = 0;
    this.refresh();
  }

  reveal(index: number): void {
    this.cursor = index;
    this.refresh();
    if (index < 0) return;
    const [speed, top, { clientHeight, scrollTop }] = [
      this.resize(),
      index * ROW_HEIGHT,
      this.element,
    ];
    const above = scrollTop * speed - top;
    const below = -above + ROW_HEIGHT - clientHeight;
    if (Math.max(above, below) > ROW_HEIGHT)
      this.element.scrollTop = (top - clientHeight / 2) / speed;
    else if (above > 0) this.element.scrollTop -= above / speed;
    else if (below > 0) this.element.scrollTop += below / speed;
  }

  /** Gives the pixels of rows that pass for each pixel of scrolling. */
  private resize(): number {
    const [height, window] = [this.rows.count() * ROW_HEIGHT, this.element.clientHeight];
    this.track.style.height = `${Math.min(height, MAX_HEIGHT)}px`;
    return height > MAX_HEIGHT ? (height - window) / (MAX_HEIGHT - window) : 1;
  }

  private draw(): void {
    const [speed, { scrollTop, clientHeight, id }] = [this.resize(), this.element];
    const top = scrollTop * speed;
    const end = Math.min(this.rows.count(), (top + clientHeight) / ROW_HEIGHT + 8);
    const lines = [];
    for (let index = Math.max(0, Math.floor(top / ROW_HEIGHT) - 8); index < end; index++) {
      const line = this.line(index);
      line.style.top = `${scrollTop + index * ROW_HEIGHT - top}px`;
      lines.push(line);
    }
    const none = lines.length === 0 && h("p", { className: "empty" }, say("nothingFound"));
    fill(this.track, [none, ...lines]);
    this.element.setAttribute("aria-activedescendant", `${id}-${this.cursor}`);
  }

  private line(index: number): HTMLElement {
    const { label, note, depth, swatch, selected, expanded, shown } = this.rows.row(index);
    const opener = h("span", { className: "opener" }, expanded !== undefined && icon("opens"));
    const eye = h(
      "span",
      { className: "eye", title: say("shown") },
      icon(shown ? "showAll" : "hide"),
    );
    const line = h(
      "div",
      { className: "row", role: "treeitem", id: `${this.element.id}-${index}` },
      depth !== undefined && opener,
      swatch && colourSample(swatch),
      h("span", { className: "label", title: label }, label),
      note && h("span", { className: "note" }, note),
      shown !== undefined && eye,
    );
    line.style.setProperty("--depth", `${depth ?? 0}`);
    line.classList.toggle("cursor", index === this.cursor);
    line.ariaLevel = `${(depth ?? 0) + 1}`;
    line.ariaSelected = `${selected ?? false}`;
    line.ariaExpanded = expanded?.toString() ?? null;
    line.ariaChecked = shown?.toString() ?? null;
    line.onclick = ({ target, detail }) => {
      this.cursor = index;
      if (eye.contains(target as Node)) this.rows.toggle?.(index);
      else if (expanded !== undefined && opener.contains(target as Node))
        this.rows.expand?.(index, !expanded);
      else if (detail === 2 && this.rows.open) this.rows.open(index);
      else (this.rows.choose ?? this.rows.toggle)?.(index);
      this.refresh();
    };
    return line;
  }

  private press(event: KeyboardEvent): void {
    const [{ rows, cursor }, last] = [this, this.rows.count() - 1];
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const steps = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -last,
      End: last + 1,
    };
    if (last >= 0 && event.key in steps) {
      this.reveal(Math.max(0, Math.min(last, cursor + steps[event.key as keyof typeof steps])));
      rows.choose?.(this.cursor);
    } else if (cursor < 0 || cursor > last) return;
    else if (event.key === "Enter") (rows.open ?? rows.choose ?? rows.toggle)?.(cursor);
    else if (event.key === " ") rows.toggle?.(cursor);
    else if (event.key === "ArrowLeft") rows.expand?.(cursor, false);
    else if (event.key === "ArrowRight") rows.expand?.(cursor, true);
    else return;
    event.preventDefault();
    this.refresh();
  }
}

export function colourSample(colour: string): HTMLElement {
  const sample = h("span", { className: "swatch" });
  sample.style.background = colour;
  return sample;
}

/** `search` gets the query in lower case. The down arrow leads on to the list. */
export function searchBox(label: Label, list: List, search: (query: string) => void) {
  const box = h("input", { type: "search", placeholder: say(label), ariaLabel: say(label) });
  let timer = 0;
  box.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => search(box.value.trim().toLowerCase()), 120);
  };
  box.onkeydown = ({ key }) => void (key === "ArrowDown" && list.element.focus());
  return box;
}
