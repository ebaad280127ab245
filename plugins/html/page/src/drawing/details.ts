/** The attributes of an item, from the instances of the drawing. They are read on first use. */

import { Inspector } from "../instances/inspector";
import { type Instance, Model, targetOf, valueOf } from "../instances/model";
import type { Child } from "../shell/dom";
import { advice, field, group, heading } from "../shell/fields";
import { decimal, say } from "../shell/labels";

export class Details {
  private model?: Promise<Model>;

  constructor(private readonly follow: (id: number) => void) {}

  async of(id?: number): Promise<Child[]> {
    if (id === undefined) return [advice("selectHint")];
    const model = await (this.model ??= Model.read());
    const item = await model.get(id);
    if (!item) return [];
    const inspector = new Inspector(model, this.follow);
    const layer = await textVia(model, item, "layer", "name");
    return [
      heading(await title(model, item), [item.kind.name, layer].filter(Boolean).join(" · ")),
      group(say("blockAttributes"), await blockAttributes(model, item)),
      group(say("attributes"), inspector.attributes(item)),
      inspector.referrers(item),
    ];
  }
}

async function title(model: Model, item: Instance): Promise<string> {
  const own = valueOf(item, "content") ?? valueOf(item, "name") ?? valueOf(item, "measurement");
  if (typeof own === "number") {
    return item.kind.name === "angular_dimension"
      ? `${decimal((own * 180) / Math.PI)}°`
      : decimal(own);
  }
  if (typeof own === "string" && own) return own.split("\n")[0];
  const curve = await via(model, item, "curve");
  return curve?.kind.name ?? ((await textVia(model, item, "block", "name")) || item.kind.name);
}

async function blockAttributes(model: Model, insert: Instance): Promise<Child[]> {
  const list = valueOf(insert, "attributes");
  const fields = (Array.isArray(list) ? list : []).map(async (value) => {
    const attribute = await model.get(targetOf(value, insert.id) ?? NaN);
    return (
      attribute &&
      field(`${valueOf(attribute, "tag")}`, await textVia(model, attribute, "text", "content"))
    );
  });
  return Promise.all(fields);
}

function via(model: Model, from: Instance, reference: string): Promise<Instance | undefined> {
  return model.get(targetOf(valueOf(from, reference), from.id) ?? NaN);
}

async function textVia(
  model: Model,
  from: Instance,
  reference: string,
  attribute: string,
): Promise<string> {
  const target = await via(model, from, reference);
  return `${(target && valueOf(target, attribute)) ?? ""}`;
}
