/** The items of a scene as a tree, with their descriptions on demand. */

import { decimal, naturally, say } from "../shell/labels";
import { readJson, series } from "../shell/payload";
import type { Description, Folder, Identity, Index, Json } from "./format";

/** More children than this are sorted into folders by their types. */
const CROWD = 12;

/** An item, or a folder of them. */
export interface Branch {
  item?: number;
  label: string;
  type: string;
  parent?: Branch;
  children: Branch[];
  expanded: boolean;
}

export class Catalogue {
  readonly roots: Branch[] = [];
  /** By item. */
  readonly branches: Branch[];
  private readonly byGuid = new Map<string | null | undefined, Branch>();
  private readonly chunk = series<Description[]>("items");
  private wordings?: Promise<string[]>;

  private constructor(readonly index: Index) {
    this.branches = index.items.map(([type, name], item) => ({
      ...folder(name || type),
      item,
      type,
    }));
    const folders = new Map<Folder, Branch>();
    index.items.forEach(([, , guid, holder], item) => {
      const branch = this.branches[item];
      if (guid) this.byGuid.set(guid, branch);
      if (holder === null) this.roots.push(branch);
      else if (typeof holder === "number") adopt(this.branches[holder], branch);
      else
        adopt(
          entry(folders, holder, () => folder(say(holder))),
          branch,
        );
    });
    this.roots.push(...folders.values());
    for (const branch of [...this.branches, ...folders.values()]) sortIntoFolders(branch);
  }

  static async read(): Promise<Catalogue> {
    return new Catalogue(await readJson("items"));
  }

  find({ guid }: Identity): Branch | undefined {
    return this.byGuid.get(guid);
  }

  async describe(item: number): Promise<Description> {
    const size = this.index.itemsPerChunk;
    return (await this.chunk(Math.floor(item / size)))[item % size];
  }

  /** Something of every item's description. */
  async gather<Part>(take: (description: Description) => Part): Promise<Part[]> {
    const parts = [];
    for (let number = 0; parts.length < this.branches.length; number++) {
      parts.push(...(await this.chunk(number)).map(take));
    }
    return parts;
  }

  /** The items that have every word. Those that have them in their name or type come first. */
  async search(query: string): Promise<Branch[]> {
    const identified = this.branches.filter(
      (_, item) => this.index.items[item][2]?.toLowerCase() === query,
    );
    if (identified.length > 0) return identified;
    this.wordings ??= this.gather((description) =>
      wording(description as unknown as Json).toLowerCase(),
    );
    const [wordings, words] = [await this.wordings, query.split(/\s+/)];
    const has = (text: string) => words.every((word) => text.includes(word));
    const found = this.branches.filter((_, item) => has(wordings[item]));
    const isNamed = ({ label, type }: Branch) => has(`${label} ${type}`.toLowerCase());
    return [...found.filter(isNamed), ...found.filter((branch) => !isNamed(branch))];
  }

  /** The items at and under a branch and, for a group or a type, those that belong to it. */
  async reach(branch: Branch): Promise<number[]> {
    const [, , guid, holder] = this.index.items[branch.item ?? -1] ?? [];
    let belonging: (Branch | undefined)[] = [];
    if (holder === "groups" && branch.item !== undefined) {
      belonging =
        (await this.describe(branch.item)).members?.map((member) => this.find(member)) ?? [];
    } else if (holder === "types" && guid) {
      const types = await this.gather(({ definedBy }) => definedBy?.guid);
      belonging = this.branches.filter((_, item) => types[item] === guid);
    }
    return [branch, ...belonging].flatMap((each) => (each ? itemsUnder(each) : []));
  }
}

export function itemsUnder(branch: Branch, items: number[] = []): number[] {
  if (branch.item !== undefined) items.push(branch.item);
  for (const child of branch.children) itemsUnder(child, items);
  return items;
}

/** All the values in it, as one text. */
export function wording(value: Json): string {
  if (typeof value === "number") return decimal(value);
  if (typeof value !== "object") return `${value}`;
  return value === null ? "" : Object.values(value).map(wording).join(", ");
}

export function entry<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = map.get(key) ?? make();
  map.set(key, value);
  return value;
}

function folder(label: string): Branch {
  return { label, type: "", children: [], expanded: false };
}

function adopt(parent: Branch, child: Branch): void {
  child.parent = parent;
  parent.children.push(child);
}

function sortIntoFolders(branch: Branch): void {
  const { children } = branch;
  if (children.length <= CROWD || children.every(({ type }) => type === children[0].type)) return;
  const folders = new Map<string, Branch>();
  for (const child of children)
    adopt(
      entry(folders, child.type, () => folder(child.type)),
      child,
    );
  branch.children = [];
  for (const each of [...folders.values()].sort((a, b) => naturally(a.label, b.label))) {
    adopt(branch, each.children.length === 1 ? each.children[0] : each);
  }
}
