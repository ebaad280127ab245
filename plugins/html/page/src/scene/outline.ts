/** The tree, which a search turns into a list of what it finds. */

import { counted } from "../shell/labels";
import { List, type Row, searchBox } from "../shell/list";
import { latestOnly } from "../shell/payload";
import { type Branch, type Catalogue, itemsUnder } from "./catalogue";
import type { State } from "./state";

export class Outline {
  private lines: { branch: Branch; depth?: number }[] = [];
  private found?: Branch[];

  readonly list: List = new List("tree", {
    count: () => this.lines.length,
    row: (index) => this.row(index),
    choose: (index) => this.select(this.lines[index].branch, false),
    open: (index) => this.select(this.lines[index].branch, true),
    toggle: (index) => this.state.toggle(this.lines[index].branch),
    expand: (index, expanded) => {
      const { branch } = this.lines[index];
      const isClosed = !branch.expanded || branch.children.length === 0;
      if (!expanded && isClosed && branch.parent) this.select(branch.parent, false);
      branch.expanded = expanded;
      this.lay();
    },
  });

  private readonly setFound = latestOnly((found?: Branch[]) => {
    this.found = found;
    this.lay();
    this.list.restart();
    this.reveal(this.state.selection);
  });

  readonly search = searchBox("searchItems", this.list, (query) => {
    void this.setFound(query ? this.catalogue.search(query) : undefined);
  });

  constructor(
    private readonly catalogue: Catalogue,
    private readonly state: State,
    private readonly select: (branch: Branch, zoom: boolean) => void,
  ) {
    catalogue.roots.filter(({ item }) => item !== undefined).forEach(openTrunk);
    state.onChange(this.list.refresh);
    this.lay();
  }

  reveal(branch?: Branch): void {
    for (let above = branch?.parent; above; above = above.parent) above.expanded = true;
    this.lay();
    this.list.reveal(this.lines.findIndex((line) => line.branch === branch));
  }

  private lay(): void {
    this.lines = this.found?.map((branch) => ({ branch })) ?? [];
    const add = (branch: Branch, depth: number) => {
      this.lines.push({ branch, depth });
      if (branch.expanded) for (const child of branch.children) add(child, depth + 1);
    };
    if (!this.found) for (const root of this.catalogue.roots) add(root, 0);
    this.list.refresh();
  }

  private row(index: number): Row {
    const { branch, depth } = this.lines[index];
    const { label, type, item, children } = branch;
    const isTypeClear = type === label || (!this.found && type === branch.parent?.label);
    return {
      label,
      depth,
      note: item === undefined ? counted(children.length) : isTypeClear ? "" : type,
      selected: branch === this.state.selection,
      expanded: children.length > 0 && !this.found ? branch.expanded : undefined,
      shown: this.isPlaced(branch) ? this.state.shows(branch) : undefined,
    };
  }

  private isPlaced({ item, parent }: Branch): boolean {
    if (item === undefined) return !!parent && this.isPlaced(parent);
    return typeof this.catalogue.index.items[item][3] !== "string";
  }
}

/** Opens a branch, and on down for as long as one child holds most of the items. */
function openTrunk(branch: Branch): void {
  const size = itemsUnder(branch).length;
  branch.expanded = true;
  branch.children.filter((child) => 3 * itemsUnder(child).length > 2 * size).forEach(openTrunk);
}
