/** The viewer of drawings. */

import { h, onTap, spot } from "../shell/dom";
import { say } from "../shell/labels";
import { List, searchBox } from "../shell/list";
import { readJson, series } from "../shell/payload";
import { Ruler, SNAP, length } from "../shell/ruler";
import { type Shell, start } from "../shell/shell";
import { Details } from "./details";
import type { Index, Page, Point } from "./format";
import { IDENTITY, addBounds, apply, bulk, contains, grown, invert, sizeOf } from "./geometry";
import { Layers } from "./layers";
import type { Subject } from "./painter";
import { Paper } from "./paper";
import { type Match, boxOf, itemAt, snapped, textsWith } from "./queries";
import { Viewport } from "./viewport";

const SYMBOLS: Record<string, string | undefined> = {
  millimetre: "mm",
  centimetre: "cm",
  metre: "m",
  kilometre: "km",
  inch: "in",
  foot: "ft",
};
/** How much of the canvas is filled by something that was looked for. */
const CLOSE_UP = 0.35;

class Viewer {
  private readonly subject: Subject;
  private readonly viewport: Viewport;
  private readonly ruler: Ruler<Point>;
  private readonly details = new Details((id) => this.select(id));
  private readonly space = series<Page>("space", 4);
  private readonly spaces = h("select", { ariaLabel: say("space") });
  private matches?: Match[];
  private query = "";

  private readonly texts: List = new List("texts", {
    count: () => (this.matches ??= textsWith(this.subject, this.query)).length,
    row: (index) => {
      const { text = "", item } = this.matches?.[index] ?? {};
      return { label: text, selected: item === this.subject.selected };
    },
    choose: (index) => {
      const match = this.matches?.[index];
      this.select(match?.item);
      if (match) this.viewport.fit(match.box, CLOSE_UP / 2);
    },
  });

  constructor(
    private readonly shell: Shell,
    private readonly index: Index,
  ) {
    const page: Page = { size: [1, 1], placement: IDENTITY, inks: [], symbols: [], marks: [] };
    this.subject = { page, layers: new Layers(index.layers), paper: new Paper(false) };
    this.viewport = new Viewport(this.subject);
    this.viewport.canvas.lang = index.language ?? "";
    shell.stage.append(this.viewport.canvas);
    this.spaces.append(...index.spaces.map(({ sheet }) => new Option(sheet ?? say("modelSpace"))));
    this.spaces.onchange = () => void this.open(this.spaces.selectedIndex);
    shell.toolbar.append(this.spaces);
    shell.tool("fit", "F", () => this.fit());
    const space = {
      onScreen: (point: Point) => apply(this.viewport.view, point),
      difference: (from: Point, to: Point) =>
        this.inSpace(to).map((at, axis) => at - this.inSpace(from)[axis]),
      unit: () => this.unit(),
    };
    this.ruler = new Ruler(shell, space, "drawingHint");
    const dark = shell.toggle("darkPaper", "D", (on) => {
      this.subject.paper = new Paper(on);
      this.viewport.repaint();
    });
    if (matchMedia("(prefers-color-scheme: dark)").matches) dark.click();
    this.addTabs();
    this.listen();
    this.select();
  }

  async open(number: number): Promise<void> {
    this.spaces.selectedIndex = number;
    const page = await this.space(number);
    if (this.spaces.selectedIndex !== number) return;
    this.subject.page = addBounds(page);
    this.ruler.clear();
    this.search(this.query);
    this.fit();
  }

  private addTabs(): void {
    const { shell, texts } = this;
    shell.tab("layers", this.subject.layers.panel());
    shell.tab("texts", [
      searchBox("searchTexts", texts, (query) => this.search(query)),
      texts.element,
    ]);
    shell.findingsTab({ name: (id) => `#${id}`, show: (id) => void this.show(id) });
  }

  private listen(): void {
    const { shell, subject, viewport, ruler } = this;
    const onPage = (point: Point) => apply(invert(viewport.view), point);
    viewport.onDraw = () => ruler.draw();
    subject.layers.onChange = () => {
      this.search(this.query);
      viewport.repaint();
    };
    onTap(viewport.canvas, (...at) => {
      if (ruler.active) return ruler.add(onPage(snapped(subject, viewport.view, at, SNAP)));
      this.select(itemAt(subject, viewport.view, at));
      if (subject.selected !== undefined) shell.raiseDetails();
    });
    viewport.canvas.addEventListener("pointermove", (event) => {
      const [x, y] = this.inSpace(onPage(spot(event))).map(length);
      shell.figures.textContent = `x ${x} · y ${y} ${this.unit()}`;
    });
    shell.shortcut("Escape", () => {
      ruler.clear();
      this.select();
    });
  }

  private search(query: string): void {
    [this.query, this.matches] = [query, undefined];
    this.texts.restart();
  }

  private select(id?: number): void {
    this.subject.selected = id;
    this.viewport.repaint();
    this.texts.refresh();
    void this.shell.showDetails(this.details.of(id));
  }

  /** Selects an item, and goes to the first space that has it. */
  private async show(id: number): Promise<void> {
    this.select(id);
    for (const number of new Set([this.spaces.selectedIndex, ...this.index.spaces.keys()])) {
      const box = boxOf(addBounds(await this.space(number)).marks, id);
      if (sizeOf(box) < 0) continue;
      await this.open(number);
      return this.viewport.fit(box, CLOSE_UP);
    }
  }

  private fit(): void {
    const { page, layers } = this.subject;
    const shown = page.marks.filter((mark) => layers.shows(mark)).map(({ bounds }) => bounds);
    // Only lines without an end reach far beyond the page.
    const room = grown([0, 0, ...page.size], 0.1 * Math.max(...page.size));
    const finite = shown.filter((box) => contains(room, box));
    this.viewport.fit(bulk(finite.length > 0 ? finite : shown));
  }

  private inSpace(point: Point): Point {
    return apply(invert(this.subject.page.placement), point);
  }

  private unit(): string {
    const name = this.index.spaces[this.spaces.selectedIndex].unit ?? "";
    return SYMBOLS[name] ?? name;
  }
}

void start(async (shell) => new Viewer(shell, await readJson("drawing")).open(0));
