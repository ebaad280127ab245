/** The 3D view, and the tools that act on it. */

import type { Vector3, WebGLRenderer } from "three";
import { onTap } from "../shell/dom";
import { counted, say } from "../shell/labels";
import { Ruler, SNAP } from "../shell/ruler";
import type { Shell } from "../shell/shell";
import type { Hit } from "./batches";
import { Camera, FROM_ABOVE, OBLIQUE } from "./camera";
import { Legend } from "./legend";
import { addSection } from "./section";
import type { State } from "./state";
import type { World } from "./world";

export class Picture {
  readonly legend: Legend;
  readonly ruler: Ruler<Vector3>;
  private readonly camera: Camera;

  constructor(
    shell: Shell,
    renderer: WebGLRenderer,
    private readonly world: World,
    private readonly state: State,
    pick: (item?: number) => void,
  ) {
    const camera = (this.camera = new Camera(renderer, world));
    const drawn = new Set(world.shapes.map(({ item }) => item));
    const triangles = world.shapes.reduce(
      (sum, { mesh }) => sum + (mesh.corners === 3 ? mesh.indices.length / 3 : 0),
      0,
    );
    shell.figures.textContent = `${say("elements")} ${counted(drawn.size)} · ${say("triangles")} ${counted(triangles)}`;
    this.legend = new Legend(state, drawn);
    shell.stage.append(camera.canvas, this.legend.element);

    shell.tool("fit", "F", () => this.fit());
    shell.tool("plan", "P", () => this.fit(FROM_ABOVE));
    const hide = shell.tool("hide", "H", () => state.setHidden(state.selected, true));
    const isolate = shell.tool("isolate", "I", () => state.isolate());
    const showAll = shell.tool("showAll", "A", () => state.showAll());
    addSection(shell, camera, world, state);
    const space = {
      onScreen: (point: Vector3) => camera.onScreen(point),
      difference: (from: Vector3, to: Vector3) => to.clone().sub(from).toArray(),
      unit: () => "m",
    };
    this.ruler = new Ruler(shell, space, "sceneHint");

    camera.onDraw = () => this.ruler.draw();
    camera.canvas.ondblclick = () => void (this.ruler.active || this.fit());
    onTap(camera.canvas, (x, y) => {
      const hit = camera.hit(x, y);
      if (!this.ruler.active) pick(hit?.item);
      else if (hit) this.ruler.add(this.snapped(hit, x, y));
    });
    const update = () => {
      hide.disabled = isolate.disabled = !state.selection;
      showAll.disabled = !state.hidden.includes(1);
      world.paint(state);
      camera.redraw();
    };
    state.onChange(update);
    update();
    this.fit(OBLIQUE);
  }

  /** To the selection, or else to all that is shown. */
  fit(side?: Vector3): void {
    const { hidden, selected } = this.state;
    const chosen = this.world.boxes((item) => selected.has(item) && !hidden[item]);
    this.camera.fit(chosen.length > 0 ? chosen : this.world.boxes((item) => !hidden[item]), side);
  }

  private snapped({ point, corners }: Hit, x: number, y: number): Vector3 {
    const away = (corner: Vector3) => {
      const spot = this.camera.onScreen(corner);
      return spot ? Math.hypot(spot[0] - x, spot[1] - y) : Infinity;
    };
    return (
      corners.filter((corner) => away(corner) < SNAP).sort((a, b) => away(a) - away(b))[0] ?? point
    );
  }
}
