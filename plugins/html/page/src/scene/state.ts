import { type Branch, type Catalogue, itemsUnder } from "./catalogue";
import { latestOnly } from "../shell/payload";

/** What is selected, hidden and recoloured. The tree and the picture both follow it. */
export class State {
  selection?: Branch;
  /** The items that the selection stands for. */
  selected = new Set<number>();
  readonly hidden: Uint8Array;
  /** By item, in place of their own colours. */
  colours?: string[];
  private readonly listeners: (() => void)[] = [];

  private readonly highlight = latestOnly((items: number[]) => {
    this.selected = new Set(items);
    this.changed();
  });

  constructor(private readonly catalogue: Catalogue) {
    this.hidden = new Uint8Array(catalogue.branches.length);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  select(branch?: Branch): Promise<void> {
    this.selection = branch;
    return this.highlight(branch ? this.catalogue.reach(branch) : []);
  }

  /** Whether anything at or under a branch is shown. */
  shows({ item, children }: Branch): boolean {
    return (
      (item !== undefined && !this.hidden[item]) || children.some((child) => this.shows(child))
    );
  }

  toggle(branch: Branch): void {
    this.setHidden(itemsUnder(branch), this.shows(branch));
  }

  setHidden(items: Iterable<number>, hidden: boolean): void {
    for (const item of items) this.hidden[item] = Number(hidden);
    this.changed();
  }

  isolate(): void {
    this.hidden.fill(1);
    this.setHidden(this.selected, false);
  }

  showAll(): void {
    this.setHidden(this.hidden.keys(), false);
  }

  recolour(colours?: string[]): void {
    this.colours = colours;
    this.changed();
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }
}
