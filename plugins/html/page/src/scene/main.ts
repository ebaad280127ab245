/** The viewer of scenes. The tree and the details come first, and need no WebGL. */

import { say } from "../shell/labels";
import { type Shell, start } from "../shell/shell";
import { createRenderer } from "./camera";
import { type Branch, Catalogue, wording } from "./catalogue";
import { Inspector, type Lookup } from "./inspector";
import { Outline } from "./outline";
import { Picture } from "./picture";
import { State } from "./state";
import { World } from "./world";

class Viewer {
  private readonly state: State;
  private readonly outline: Outline;
  private readonly inspector: Inspector;
  private picture?: Picture;

  constructor(
    private readonly shell: Shell,
    private readonly catalogue: Catalogue,
  ) {
    const select = (branch?: Branch, zoom = false) => void this.select(branch, zoom);
    this.state = new State(catalogue);
    this.outline = new Outline(catalogue, this.state, select);
    this.inspector = new Inspector(
      catalogue,
      select,
      (name, lookup) => void this.colourBy(name, lookup),
    );
    shell.subtitle.textContent = catalogue.index.setting?.schema ?? "";
    shell.tab("tree", [this.outline.search, this.outline.list.element]);
    shell.findingsTab({
      name: (item) => catalogue.branches[item].label,
      show: (item) => select(catalogue.branches[item], true),
    });
    shell.shortcut("Escape", () => {
      this.picture?.ruler.clear();
      select();
    });
    select();
  }

  async addPicture(): Promise<void> {
    const { shell, catalogue } = this;
    const renderer = createRenderer();
    if (!renderer) return shell.notice("noWebGl");
    shell.hint.textContent = say("loading");
    const world = await World.read();
    shell.hint.textContent = "";
    if (world.shapes.length === 0) return shell.notice("noShapes");
    this.picture = new Picture(shell, renderer, world, this.state, (item) => {
      void this.select(item === undefined ? undefined : catalogue.branches[item], false);
      if (item !== undefined) shell.raiseDetails();
    });
    const { legend } = this.picture;
    const types = catalogue.branches.map(({ type }) => type);
    shell.tool("colourByType", "C", () =>
      this.state.colours ? legend.close() : legend.show(say("types"), types),
    );
  }

  private async select(branch: Branch | undefined, zoom: boolean): Promise<void> {
    this.outline.reveal(branch);
    void this.shell.showDetails(this.inspector.details(branch));
    await this.state.select(branch);
    if (zoom) this.picture?.fit();
  }

  private async colourBy(name: string, lookup: Lookup): Promise<void> {
    const values = await this.catalogue.gather((item) => wording(lookup(item) ?? null));
    // The highlight would cover the colour of the very element that was asked about.
    await this.state.select();
    this.picture?.legend.show(name, values);
  }
}

void start(async (shell) => new Viewer(shell, await Catalogue.read()).addPicture());
