/** Colours the elements by a value, and says which colour is which. */

import { fill, h } from "../shell/dom";
import { icon } from "../shell/icons";
import { counted, naturally, say } from "../shell/labels";
import { List } from "../shell/list";
import { entry } from "./catalogue";
import type { State } from "./state";

const PALETTE = [
  "#5b8fc7",
  "#ee9a4d",
  "#69ad6b",
  "#d9686a",
  "#9d82c4",
  "#5fb8b4",
  "#e3c65a",
  "#a67c63",
  "#e39ac0",
  "#a9bd5c",
];
const NO_VALUE = "#d5d8dc";

export class Legend {
  readonly element = h("div", { className: "card legend", hidden: true });
  private list?: List;

  /** `drawn` are the items that have shapes. */
  constructor(
    private readonly state: State,
    private readonly drawn: Set<number>,
  ) {
    state.onChange(() => this.list?.refresh());
  }

  /** `values` has a text for each item, empty where it has no value. */
  show(title: string, values: string[]): void {
    const byValue = new Map<string, number[]>();
    for (const item of this.drawn) entry(byValue, values[item], () => []).push(item);
    const colours = coloursOf([...byValue.keys()].filter(Boolean));
    if (byValue.has("")) colours.set("", NO_VALUE);
    const classes = [...colours].map(([value, swatch]) => ({
      value,
      swatch,
      items: byValue.get(value) ?? [],
    }));
    const isShown = (index: number) =>
      classes[index].items.some((item) => !this.state.hidden[item]);
    this.list = new List("colourByThis", {
      count: () => classes.length,
      row: (index) => {
        const { value, swatch, items } = classes[index];
        return {
          label: value || say("noValue"),
          swatch,
          note: counted(items.length),
          shown: isShown(index),
        };
      },
      toggle: (index) => this.state.setHidden(classes[index].items, isShown(index)),
    });
    const close = h(
      "button",
      { ariaLabel: say("close"), onclick: () => this.close() },
      icon("close"),
    );
    fill(this.element, [h("b", {}, title, close), this.list.element]).hidden = false;
    this.state.recolour(values.map((value) => colours.get(value) ?? NO_VALUE));
  }

  close(): void {
    this.element.hidden = true;
    this.state.recolour();
  }
}

/** Numbers get a ramp from blue to red by their rank, and words get distinct colours. */
function coloursOf(values: string[]): Map<string, string> {
  const isRamp = values.length > 2 && values.every((value) => Number.isFinite(Number(value)));
  values.sort(isRamp ? (a, b) => Number(a) - Number(b) : naturally);
  const hue = (degrees: number) => `hsl(${Math.round(degrees) % 360}, 55%, 60%)`;
  const colour = (rank: number) =>
    isRamp ? hue(220 * (1 - rank / (values.length - 1))) : (PALETTE[rank] ?? hue(rank * 137.5));
  return new Map(values.map((value, rank) => [value, colour(rank)]));
}
