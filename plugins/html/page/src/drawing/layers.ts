import { h, link } from "../shell/dom";
import { naturally, say } from "../shell/labels";
import { List, searchBox } from "../shell/list";
import type { Index, Mark } from "./format";

/** Which layers are on, and the panel that turns them on and off. */
export class Layers {
  onChange?: () => void;
  private listed: Index["layers"] = [];

  private readonly list: List = new List("layers", {
    count: () => this.listed.length,
    row: (index) => {
      const { name, colour, visible, frozen } = this.listed[index];
      const swatch = colour.startsWith("#") ? colour : "var(--text)";
      return { label: name, swatch, shown: visible && !frozen };
    },
    toggle: (index) => {
      const layer = this.listed[index];
      this.turn([layer], !layer.visible || layer.frozen);
    },
  });

  constructor(private readonly all: Index["layers"]) {
    this.filter("");
  }

  panel(): HTMLElement[] {
    const all = (label: "showAll" | "hideAll") =>
      link(say(label), () => this.turn(this.listed, label === "showAll"));
    const search = searchBox("searchLayers", this.list, (query) => this.filter(query));
    return [
      search,
      h("div", { className: "actions" }, all("showAll"), all("hideAll")),
      this.list.element,
    ];
  }

  /** As in CAD programs, a layer that is only off does not hide what its inserts have on others. */
  shows(mark: Mark): boolean {
    const { visible, frozen } = this.all[mark.layer];
    if (mark.is === "group" && mark.viewport) return true;
    return !frozen && (visible || mark.is === "group" || mark.is === "symbol");
  }

  private turn(layers: Index["layers"], on: boolean): void {
    for (const layer of layers) Object.assign(layer, { visible: on, frozen: !on });
    this.list.refresh();
    this.onChange?.();
  }

  private filter(query: string): void {
    this.listed = this.all.filter(({ name }) => name.toLowerCase().includes(query));
    this.listed.sort((a, b) => naturally(a.name, b.name));
    this.list.restart();
  }
}
