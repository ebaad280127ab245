/** The instance browser: types, the instances of one, and the details of one of those. */

import type { Child } from "../shell/dom";
import { advice, field, group, heading } from "../shell/fields";
import { counted, naturally, say } from "../shell/labels";
import { List, searchBox } from "../shell/list";
import { latestOnly } from "../shell/payload";
import { type Shell, start } from "../shell/shell";
import { Inspector } from "./inspector";
import { Model, spelled } from "./model";

const ALL_KINDS = -1;
const PREVIEW_LENGTH = 200;
const KEPT_PREVIEWS = 5000;

/** Part 21 fixes these, whatever the schema. */
const HEADER: Record<string, string[] | undefined> = {
  FILE_DESCRIPTION: ["description", "implementation_level"],
  FILE_NAME: [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
  ],
  FILE_SCHEMA: ["schema_identifiers"],
};

class Browser {
  private kind = ALL_KINDS;
  private query = "";
  private selected?: number;
  private kinds: number[] = [];
  private rows: number[] = [];
  private readonly counts: number[];
  private readonly previews = new Map<number, string>();
  private readonly inspector: Inspector;

  private readonly kindList: List = new List("types", {
    count: () => this.kinds.length,
    row: (index) => {
      const kind = this.kinds[index];
      const label = this.model.index.kinds[kind]?.name ?? say("allTypes");
      const note = counted(this.counts[kind] ?? this.model.ids.length);
      return { label, note, selected: kind === this.kind };
    },
    choose: (index) => void this.list(this.kinds[index], this.query),
  });

  private readonly rowList: List = new List("instances", {
    count: () => this.rows.length,
    row: (index) => {
      const id = this.model.ids[this.rows[index]];
      return {
        label: this.model.title(id),
        note: this.preview(id),
        selected: id === this.selected,
      };
    },
    choose: (index) => {
      location.replace(`#${this.model.ids[this.rows[index]]}`);
      this.shell.raiseDetails();
    },
  });

  private readonly search = searchBox("searchInstances", this.rowList, (query) => {
    void this.list(query ? ALL_KINDS : this.kind, query);
  });

  private readonly setRows = latestOnly((rows: number[]) => {
    this.rows = rows;
    this.rowList.restart();
    this.shell.figures.textContent = `${say("instances")} ${counted(rows.length)} / ${counted(this.model.ids.length)}`;
  });

  constructor(
    private readonly shell: Shell,
    private readonly model: Model,
  ) {
    this.inspector = new Inspector(model, (id) => this.follow(id));
    this.counts = model.index.kinds.map(() => 0);
    for (const kind of model.index.kindOf) this.counts[kind]++;
  }

  async open(): Promise<void> {
    const { shell, model } = this;
    const filter = searchBox("searchTypes", this.kindList, (query) => this.filterKinds(query));
    shell.subtitle.textContent = model.index.schema;
    shell.tab("types", [filter, this.kindList.element]);
    shell.findingsTab({ name: (id) => model.title(id), show: (id) => this.follow(id) });
    shell.stage.append(this.search, this.rowList.element);
    shell.shortcut("Slash", () => this.search.focus());
    if (model.index.kinds.every((kind) => kind.attributes.every((name) => !name))) {
      shell.hint.textContent = say("noSchema");
    }
    this.filterKinds("");
    await this.list(ALL_KINDS, "");
    addEventListener("hashchange", () => void this.showAddressed());
    await this.showAddressed();
  }

  /** By way of the address, so that the browser's Back button leads back. */
  private follow(id: number): void {
    location.hash = `${id}`;
    this.shell.raiseDetails();
  }

  private async showAddressed(): Promise<void> {
    const id = parseInt(location.hash.slice(1));
    const row = this.model.rowOf(id);
    this.selected = id;
    void this.shell.showDetails(this.details(id));
    if (row !== undefined && !this.rows.includes(row)) {
      this.search.value = "";
      await this.list(this.model.index.kindOf[row], "");
      this.kindList.reveal(this.kinds.indexOf(this.kind));
    }
    this.rowList.reveal(this.rows.indexOf(row ?? -1));
  }

  private filterKinds(query: string): void {
    const { kinds } = this.model.index;
    const matching = [...kinds.keys()].filter((kind) =>
      kinds[kind].name.toLowerCase().includes(query),
    );
    this.kinds = [ALL_KINDS, ...matching.sort((a, b) => naturally(kinds[a].name, kinds[b].name))];
    this.kindList.restart();
  }

  private list(kind: number, query: string): Promise<void> {
    [this.kind, this.query] = [kind, query];
    this.kindList.refresh();
    const isOfKind = (row: number) => kind === ALL_KINDS || this.model.index.kindOf[row] === kind;
    return this.setRows(this.matching(query).then((rows) => rows.filter(isOfKind)));
  }

  private async matching(query: string): Promise<number[]> {
    if (!query) return [...this.model.ids.keys()];
    if (!/^#\d+$/.test(query)) return this.model.search(query);
    const row = this.model.rowOf(Number(query.slice(1)));
    return row === undefined ? [] : [row];
  }

  private preview(id: number): string {
    if (this.previews.size > KEPT_PREVIEWS) this.previews.clear();
    if (!this.previews.has(id)) {
      this.previews.set(id, "");
      void this.model.get(id).then((instance) => {
        this.previews.set(id, spelled(instance?.values ?? [], id).slice(0, PREVIEW_LENGTH));
        this.rowList.refresh();
      });
    }
    return this.previews.get(id) ?? "";
  }

  private async details(id: number): Promise<Child[]> {
    const instance = await this.model.get(id);
    if (!instance) return [advice("selectHint"), ...this.header()];
    const attributes = group(say("attributes"), this.inspector.attributes(instance));
    return [heading(this.model.title(id)), attributes, this.inspector.referrers(instance)];
  }

  private header(): Child[] {
    return this.model.index.header.map(([entity, values]) => {
      const name = (at: number) => HEADER[entity]?.[at] ?? `${at + 1}`;
      return group(
        entity,
        values.map((value, at) => field(name(at), this.inspector.value(value, 0))),
      );
    });
  }
}

document.body.classList.add("browser");
void start(async (shell) => new Browser(shell, await Model.read()).open());
