/** The chunks that `src/instances.rs` writes. */

export type Value =
  | null
  | string
  | number
  | Value[]
  /** A reference: the target's number, less that of the instance that has the value. */
  | { step: number }
  | { type: string; value: Value }
  /** Anything else, as Part 21 spells it. */
  | { token: string };

export interface Kind {
  name: string;
  /** Empty if the schema lacks the entity. */
  attributes: (string | null)[];
}

/** `instances`. Its long lists have an entry for each instance, in the order of the model. */
export interface Index {
  schema: string | null;
  header: [entity: string, values: Value[]][];
  kinds: Kind[];
  chunkSizes: number[];
  /** Each number, less the one before. */
  idSteps: number[];
  kindOf: number[];
}

/** `instances-N` is a list of these. The steps to the referrers start at the instance. */
export type Entry = [values: Value[], referrerSteps: number[]];
