import { decimal } from "../shell/labels";
import { readJson, series } from "../shell/payload";
import type { Entry, Index, Kind, Value } from "./format";

export interface Instance {
  id: number;
  kind: Kind;
  values: Value[];
  referrers: number[];
}

/** The instances of a model. A row is a place in the model's order, and an id a `#number`. */
export class Model {
  readonly ids: number[];
  private readonly rowsById: Uint32Array;
  private readonly chunkEnds: number[];
  private readonly chunk = series<Entry[]>("instances");

  private constructor(readonly index: Index) {
    const ids = (this.ids = sums(index.idSteps));
    this.rowsById = Uint32Array.from(ids.keys()).sort((a, b) => ids[a] - ids[b]);
    this.chunkEnds = sums(index.chunkSizes);
  }

  static async read(): Promise<Model> {
    return new Model(await readJson("instances"));
  }

  rowOf(id: number): number | undefined {
    let [low, high] = [0, this.ids.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ids[this.rowsById[middle]] < id) low = middle + 1;
      else high = middle;
    }
    return this.ids[this.rowsById[low]] === id ? this.rowsById[low] : undefined;
  }

  kindAt(row: number): Kind {
    return this.index.kinds[this.index.kindOf[row]];
  }

  /** `#12 line` */
  title(id: number): string {
    const row = this.rowOf(id);
    return row === undefined ? `#${id}` : `#${id} ${this.kindAt(row).name}`;
  }

  async get(id: number): Promise<Instance | undefined> {
    const row = this.rowOf(id);
    if (row === undefined) return undefined;
    const number = this.chunkEnds.findIndex((end) => row < end);
    const [values, steps] = (await this.chunk(number))[row - (this.chunkEnds[number - 1] ?? 0)];
    return { id, kind: this.kindAt(row), values, referrers: sums(steps, id) };
  }

  /** The rows whose values contain a text, in any case. */
  async search(query: string): Promise<number[]> {
    const found = [];
    let row = 0;
    for (const number of this.chunkEnds.keys()) {
      for (const [values] of await this.chunk(number)) {
        if (spelled(values, this.ids[row]).toLowerCase().includes(query)) found.push(row);
        row++;
      }
    }
    return found;
  }
}

function sums(steps: number[], start = 0): number[] {
  return steps.map((step) => (start += step));
}

export function valueOf({ kind, values }: Instance, attribute: string): Value {
  return values[kind.attributes.indexOf(attribute)] ?? null;
}

export function targetOf(value: Value, holder: number): number | undefined {
  return value && typeof value === "object" && "step" in value ? holder + value.step : undefined;
}

/** Much as Part 21 has it. */
export function spelled(value: Value, holder: number): string {
  if (value === null) return "$";
  if (typeof value === "string") return `'${value}'`;
  if (typeof value === "number") return decimal(value);
  if (Array.isArray(value)) return `(${value.map((each) => spelled(each, holder)).join(", ")})`;
  if ("step" in value) return `#${holder + value.step}`;
  return "token" in value ? value.token : `${value.type}(${spelled(value.value, holder)})`;
}
