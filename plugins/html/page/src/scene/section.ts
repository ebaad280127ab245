/** A plane across one axis, which cuts away what lies on one side. */

import { Plane, Vector3 } from "three";
import { h } from "../shell/dom";
import { say } from "../shell/labels";
import { length } from "../shell/ruler";
import type { Shell } from "../shell/shell";
import type { Camera } from "./camera";
import type { State } from "./state";
import { type World, union } from "./world";

export function addSection(shell: Shell, camera: Camera, world: World, state: State): void {
  const axes = h(
    "select",
    { ariaLabel: say("section") },
    ...["X", "Y", "Z"].map((name) => new Option(name)),
  );
  const slider = h("input", {
    type: "range",
    max: "1000",
    value: "500",
    ariaLabel: say("section"),
  });
  const flip = h("input", { type: "checkbox" });
  const reading = h("output");
  const controls = [axes, slider, reading, h("label", {}, flip, ` ${say("flip")}`)];
  const card = h("div", { className: "card section", hidden: true }, ...controls);
  axes.value = "Z";

  const cut = () => {
    const axis = axes.selectedIndex;
    const shown = world.boxes((item) => !state.hidden[item]);
    const { min, max } = union(shown.length > 0 ? shown : world.boxes(() => true));
    const at = min.lerp(max, slider.valueAsNumber / 1000).getComponent(axis);
    // Unflipped, it takes away the side that faces the first view.
    const sign = flip.checked === (axis === 1) ? -1 : 1;
    reading.value = `${length(at + world.origin.getComponent(axis))} m`;
    camera.cut(
      card.hidden ? undefined : new Plane(new Vector3().setComponent(axis, sign), -sign * at),
    );
  };
  card.oninput = cut;
  shell.stage.append(card);
  shell.toggle("section", "S", (on) => {
    card.hidden = !on;
    cut();
  });
}
