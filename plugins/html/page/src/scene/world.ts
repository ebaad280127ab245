/** The shapes of a scene, in a fixed number of batches. */

import * as three from "three";
import { readBytes, readJson } from "../shell/payload";
import { type Batch, type Hit, Lines, type Look, type Shape, Surfaces } from "./batches";
import { entry } from "./catalogue";
import { edgesOf } from "./edges";
import { type Mesh, type Shapes, decodeMeshes } from "./format";
import type { State } from "./state";

const SELECTED = new three.Color("#62a5f5");
const SELECTED_EDGE = new three.Color("#0b4fb3");
/** Edges are not shared between shapes, so those of the smallest shapes are left out past this. */
const MAX_EDGE_POINTS = 4_000_000;

export class World {
  readonly object = new three.Group();
  private readonly solid: Batch[] = [];
  private readonly edges: Lines;
  private readonly overlays: ReturnType<Lines["overlay"]>[];

  /** Shapes are placed relative to `origin`, as map coordinates are too large for a GPU. */
  private constructor(
    readonly shapes: Shape[],
    readonly origin: three.Vector3,
  ) {
    const surfaces = shapes.filter(({ mesh }) => mesh.corners === 3);
    for (const transparent of [false, true]) {
      const some = surfaces.filter(({ opacity }) => opacity < 1 === transparent);
      if (some.length > 0) this.solid.push(new Surfaces(some, transparent));
    }
    const curves = shapes.filter(({ mesh }) => mesh.corners === 2);
    const curveLines = new Lines(curves, (mesh) => mesh.indices, { color: "#b0b0b0" });
    this.solid.push(curveLines);
    this.edges = edgeLines(surfaces);
    this.overlays = [this.edges, curveLines].map((lines) => lines.overlay(SELECTED_EDGE));
    this.object.add(...[...this.solid, this.edges, ...this.overlays].map(({ object }) => object));
  }

  static async read(): Promise<World> {
    const { meshChunks, colours, shapes } = await readJson<Shapes>("shapes");
    const chunks = Array.from({ length: meshChunks }, (_, number) => readBytes(`meshes-${number}`));
    const meshes = (await Promise.all(chunks)).flatMap(decodeMeshes);
    const boxes = meshes.map(({ points }) => new three.Box3().setFromArray(points));
    const tints = colours.map(([r, g, b]) =>
      new three.Color().setRGB(r, g, b, three.SRGBColorSpace),
    );
    const median = (axis: number) =>
      Float64Array.from(shapes, (shape) => shape[4][axis]).sort()[shapes.length >> 1];
    const origin = new three.Vector3(median(0), median(1), median(2));
    const placed = shapes.map(([item, mesh, colour, axes, position]) => {
      const placement = new three.Matrix4().setFromMatrix3(new three.Matrix3().fromArray(axes));
      placement.setPosition(new three.Vector3().fromArray(position).sub(origin));
      const bounds = boxes[mesh].clone().applyMatrix4(placement);
      const opacity = Math.max(colours[colour][3], 0.15);
      return { item, mesh: meshes[mesh], placement, colour: tints[colour], opacity, bounds };
    });
    return new World(
      placed.filter(({ mesh }) => mesh.indices.length > 0),
      origin,
    );
  }

  paint({ hidden, selected, colours }: State): void {
    const parsed = new Map<string, three.Color>();
    const look: Look = ({ item, colour }) => {
      if (hidden[item]) return undefined;
      if (selected.has(item)) return SELECTED;
      return colours ? entry(parsed, colours[item], () => new three.Color(colours[item])) : colour;
    };
    for (const batch of [...this.solid, this.edges]) batch.paint(look);
    const outlined = new Set([...selected].filter((item) => !hidden[item]));
    for (const overlay of this.overlays) overlay.choose(outlined);
  }

  /** The nearest first. */
  hits(raycaster: three.Raycaster): Hit[] {
    return this.solid
      .flatMap((batch) => batch.hits(raycaster))
      .sort((a, b) => a.distance - b.distance);
  }

  boxes(includes: (item: number) => boolean): three.Box3[] {
    return this.shapes.filter(({ item }) => includes(item)).map(({ bounds }) => bounds);
  }
}

export function union(boxes: three.Box3[]): three.Box3 {
  return boxes.reduce((all, box) => all.union(box), new three.Box3());
}

function edgeLines(surfaces: Shape[]): Lines {
  const known = new Map<Mesh, number[]>();
  const edges = (mesh: Mesh) => entry(known, mesh, () => edgesOf(mesh));
  const size = ({ bounds }: Shape) => bounds.min.distanceToSquared(bounds.max);
  let room = MAX_EDGE_POINTS;
  const largestFirst = [...surfaces].sort((a, b) => size(b) - size(a));
  const outlined = largestFirst.filter(({ mesh }) => room > 0 && (room -= edges(mesh).length) >= 0);
  return new Lines(outlined, edges, { color: "#585858", opacity: 0.55 });
}
