/** The chunks that `src/scene/` writes. */

export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };
type Named<Content> = Record<string, Content | undefined>;

export interface Identity {
  type: string;
  guid?: string;
  name?: string;
}

/** Property sets by name, and beside them the units and descriptions of their properties. */
export interface Sets {
  properties?: Record<string, Record<string, Json>>;
  units?: Named<Named<string>>;
  descriptions?: Named<Named<string>>;
}

/** `items-N` is a list of these. */
export interface Description extends Identity, Sets {
  definedBy?: Identity;
  partOf?: Identity;
  attributes?: Record<string, Json>;
  attributeUnits?: Named<string>;
  materials?: ({
    name: string | null;
    category?: string;
    part?: string;
    thickness?: number;
  } & Sets)[];
  classifications?: {
    system: string | null;
    code: string | null;
    name: string | null;
    location?: string;
  }[];
  members?: Identity[];
}

export type Folder = "types" | "groups" | "relations" | "others";

/** `items`. An item is known by its place in this list. The elements come first. */
export interface Index {
  setting: {
    schema?: string;
    units?: Record<string, { symbol: string | null }>;
    georeference?: Sets & Record<string, Json>;
  } | null;
  itemsPerChunk: number;
  items: [type: string, name: string | null, guid: string | null, holder: number | Folder | null][];
}

/** `shapes` */
export interface Shapes {
  meshChunks: number;
  colours: [red: number, green: number, blue: number, opacity: number][];
  shapes: [item: number, mesh: number, colour: number, axes: number[], origin: number[]][];
}

export interface Mesh {
  /** 3 for triangles, 2 for segments. */
  corners: number;
  points: Float32Array;
  indices: Uint32Array;
}

/**
 * `meshes-N` is a run of meshes. Each has the size of its grid as a double, and then variable-length
 * integers: its corners and the counts of its points and indices; each point as a zigzag step from
 * the one before; and each index as a distance back from the first point that is not yet used.
 */
export function decodeMeshes(buffer: ArrayBuffer): Mesh[] {
  const [bytes, meshes] = [new DataView(buffer), [] as Mesh[]];
  let at = 0;
  const next = () => {
    for (let number = 0, shift = 0; ; shift += 7) {
      const byte = bytes.getUint8(at++);
      number |= (byte & 0x7f) << shift;
      if (byte < 0x80) return number;
    }
  };
  while (at < buffer.byteLength) {
    const grid = bytes.getFloat64(at, true);
    at += 8;
    const [corners, points, indices] = [
      next(),
      new Float32Array(3 * next()),
      new Uint32Array(next()),
    ];
    const point = [0, 0, 0];
    for (let slot = 0; slot < points.length; slot++) {
      const zigzag = next();
      points[slot] = grid * (point[slot % 3] += (zigzag >>> 1) ^ -(zigzag & 1));
    }
    for (let slot = 0, unused = 0; slot < indices.length; slot++) {
      const back = next();
      indices[slot] = back === 0 ? unused++ : unused - back;
    }
    meshes.push({ corners, points, indices });
  }
  return meshes;
}
