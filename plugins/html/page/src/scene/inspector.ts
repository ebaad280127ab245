/** All that is known about an item. */

import { type Child, h, link, muted } from "../shell/dom";
import { advice, field, group, heading, portions } from "../shell/fields";
import { icon } from "../shell/icons";
import { counted, decimal, say } from "../shell/labels";
import { type Branch, type Catalogue, wording } from "./catalogue";
import type { Description, Identity, Json, Sets } from "./format";

/** Finds one property in any item. */
export type Lookup = (description: Description) => Json | undefined;

export class Inspector {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly select: (branch: Branch) => void,
    private readonly colourBy: (name: string, lookup: Lookup) => void,
  ) {}

  async details(branch?: Branch): Promise<Child[]> {
    if (!branch) return this.setting();
    if (branch.item === undefined) return [heading(branch.label, counted(branch.children.length))];
    const item = await this.catalogue.describe(branch.item);
    const attributes = Object.entries(item.attributes ?? {}).map(([name, value]) => {
      const painter = this.painter(name, (each) => each.attributes?.[name]);
      return field(name, this.value(value, item.attributeUnits?.[name]), painter);
    });
    const classifications = (item.classifications ?? []).map(({ system, code, name, location }) =>
      field(system, [code, name, location].filter(Boolean).join(" · ")),
    );
    const member = (each: Identity) => field(each.type, this.link(each));
    return [
      heading(branch.label, item.type),
      group(say("attributes"), [
        !item.attributes?.GlobalId && item.guid && field("GlobalId", item.guid),
        item.definedBy && field(say("definedBy"), this.link(item.definedBy)),
        item.partOf && field(say("partOf"), this.link(item.partOf)),
        ...attributes,
      ]),
      ...this.sets(item, true),
      ...this.materials(item),
      group(say("classifications"), classifications),
      group(say("members"), portions(item.members ?? [], member)),
    ];
  }

  private setting(): Child[] {
    const { units = {}, georeference = {} } = this.catalogue.index.setting ?? {};
    const place = Object.entries(georeference as Record<string, Json>).filter(
      ([name, value]) => value !== null && !["properties", "units", "descriptions"].includes(name),
    );
    return [
      advice("selectHint"),
      group(
        say("georeference"),
        place.map(([name, value]) => field(name, this.value(value))),
      ),
      ...this.sets(georeference, false),
      group(
        say("units"),
        Object.entries(units).map(([name, { symbol }]) => field(name, symbol)),
      ),
    ];
  }

  private sets(
    { properties = {}, units, descriptions }: Sets,
    colours: boolean,
    prefix = "",
  ): Child[] {
    return Object.entries(properties).map(([set, values]) => {
      const fields = Object.entries(values).map(([name, value]) =>
        field(
          h("span", { title: descriptions?.[set]?.[name] ?? "" }, name),
          this.value(value, units?.[set]?.[name]),
          colours && this.painter(name, (each) => each.properties?.[set]?.[name]),
        ),
      );
      return group(prefix + set, fields);
    });
  }

  private materials({ materials = [] }: Description): Child[] {
    const fields = materials.map(({ name, part, category, thickness }) => {
      const notes = [part, category, thickness && `${decimal(thickness * 1000)} mm`];
      const painter = this.painter(say("materials"), (each) => each.materials?.map((m) => m.name));
      return field(name, notes.filter(Boolean).join(" · "), painter);
    });
    const sets = materials.flatMap((each) => this.sets(each, false, `${each.name ?? ""} · `));
    return [group(say("materials"), fields), ...sets];
  }

  private value(value: Json, unit?: string): Child {
    if (value === null) return muted("—");
    const isPlain = (each: Json) => typeof each !== "object";
    if (typeof value !== "object" || (Array.isArray(value) && value.every(isPlain))) {
      return h("span", {}, wording(value), unit && muted(` ${unit}`));
    }
    if (Array.isArray(value))
      return h("div", {}, ...portions(value, (each) => h("div", {}, this.value(each, unit))));
    if (typeof value.guid === "string") return this.link(value as unknown as Identity);
    const parts = Object.entries(value).map(([name, part]) => field(name, this.value(part)));
    return h("div", {}, ...parts, unit && muted(unit));
  }

  private link(identity: Identity): Child {
    const [branch, text] = [this.catalogue.find(identity), identity.name || identity.type];
    return branch ? link(text, () => this.select(branch)) : text;
  }

  private painter(name: string, lookup: Lookup): Child {
    const [title, onclick] = [say("colourByThis"), () => this.colourBy(name, lookup)];
    return h(
      "button",
      { className: "paint", title, ariaLabel: title, onclick },
      icon("colourByType"),
    );
  }
}
