/** An instance's values by name, with its references as links that also unfold in place. */

import { type Child, h, link, muted } from "../shell/dom";
import { field, group, portions } from "../shell/fields";
import { counted, say } from "../shell/labels";
import type { Value } from "./format";
import { type Instance, type Model, spelled, valueOf } from "./model";

/** Lists of so few numbers, such as points, stay on one line. */
const SHORT_LIST = 4;

export class Inspector {
  constructor(
    private readonly model: Model,
    private readonly follow: (id: number) => void,
  ) {}

  attributes({ id, kind, values }: Instance): Child[] {
    return values.map((value, at) =>
      field(kind.attributes[at] ?? `${at + 1}`, this.value(value, id)),
    );
  }

  referrers({ referrers }: Instance): Child {
    const line = (id: number) => h("div", { className: "referrer" }, this.reference(id));
    return group(`${say("referrers")} (${counted(referrers.length)})`, portions(referrers, line));
  }

  value(value: Value, holder: number): Child {
    if (value === null) return muted("—");
    if (typeof value === "string") return value || muted("''");
    if (typeof value === "number") return `${value}`;
    if (Array.isArray(value)) {
      const isShort = value.length <= SHORT_LIST && value.every((each) => typeof each === "number");
      if (isShort) return spelled(value, holder);
      return h("div", {}, ...portions(value, (each) => h("div", {}, this.value(each, holder))));
    }
    if ("step" in value) return this.reference(holder + value.step);
    if ("token" in value) return value.token;
    return h("span", {}, this.value(value.value, holder), " ", muted(value.type));
  }

  private reference(id: number): Child {
    if (this.model.rowOf(id) === undefined) return muted(`#${id} (${say("missing")})`);
    const summary = h(
      "summary",
      {},
      link(this.model.title(id), () => this.follow(id)),
    );
    const details = h("details", {}, summary);
    void this.model.get(id).then((target) => {
      if (!target) return;
      const name = valueOf(target, "name") ?? valueOf(target, "Name");
      if (typeof name === "string") summary.append(" ", name);
      const unfold = () => details.append(h("div", {}, ...this.attributes(target)));
      if (details.open) unfold();
      else details.addEventListener("toggle", unfold, { once: true });
    });
    return details;
  }
}
