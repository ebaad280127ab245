/** Many shapes as one object to draw, in which each can still be coloured, hidden and hit. */

import * as three from "three";
import type { Mesh } from "./format";

export interface Shape {
  item: number;
  mesh: Mesh;
  placement: three.Matrix4;
  colour: three.Color;
  opacity: number;
  bounds: three.Box3;
}

export interface Hit {
  item: number;
  point: three.Vector3;
  distance: number;
  /** Of the triangle or segment. */
  corners: three.Vector3[];
}

/** The colour of a shape, or nothing if it is hidden. */
export type Look = (shape: Shape) => three.Color | undefined;

export interface Batch {
  readonly object: three.Object3D;
  paint(look: Look): void;
  hits(raycaster: three.Raycaster): Hit[];
}

/** Each mesh is held once, however many shapes share it. */
export class Surfaces implements Batch {
  readonly object: three.BatchedMesh;

  constructor(
    private readonly shapes: Shape[],
    transparent: boolean,
  ) {
    const meshes = [...new Set(shapes.map(({ mesh }) => mesh))];
    const material = new three.MeshLambertMaterial({
      flatShading: true,
      side: three.DoubleSide,
      forceSinglePass: true,
      transparent,
      depthWrite: !transparent,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    });
    const points = meshes.reduce((sum, mesh) => sum + mesh.points.length / 3, 0);
    const indices = meshes.reduce((sum, mesh) => sum + mesh.indices.length, 0);
    const batch = (this.object = new three.BatchedMesh(shapes.length, points, indices, material));
    batch.sortObjects = batch.perObjectFrustumCulled = batch.frustumCulled = false;
    const numbers = new Map(meshes.map((mesh) => [mesh, batch.addGeometry(geometryOf(mesh))]));
    for (const { mesh, placement } of shapes) {
      batch.setMatrixAt(batch.addInstance(numbers.get(mesh) ?? 0), placement);
    }
  }

  paint(look: Look): void {
    const rgba = new three.Vector4();
    this.shapes.forEach((shape, instance) => {
      const colour = look(shape);
      this.object.setVisibleAt(instance, !!colour);
      if (colour)
        this.object.setColorAt(instance, rgba.set(colour.r, colour.g, colour.b, shape.opacity));
    });
  }

  hits(raycaster: three.Raycaster): Hit[] {
    const points = this.object.geometry.attributes.position;
    return raycaster.intersectObject(this.object).map(({ batchId = 0, point, distance, face }) => {
      const { item, placement } = this.shapes[batchId];
      const corner = (index: number) =>
        new three.Vector3().fromBufferAttribute(points, index).applyMatrix4(placement);
      return { item, point, distance, corners: face ? [face.a, face.b, face.c].map(corner) : [] };
    });
  }
}

/** Curves, or the edges of surfaces. The segments of hidden shapes are fully transparent. */
export class Lines implements Batch {
  readonly object: three.LineSegments;
  private readonly points: three.BufferAttribute;
  private readonly colours: three.BufferAttribute;
  /** Where the points of each shape start, and then where those of the last one end. */
  private readonly starts = [0];

  constructor(
    private readonly shapes: Shape[],
    segments: (mesh: Mesh) => ArrayLike<number>,
    material: three.LineBasicMaterialParameters,
  ) {
    let count = 0;
    for (const { mesh } of shapes) this.starts.push((count += segments(mesh).length));
    this.points = new three.BufferAttribute(new Float32Array(3 * count), 3);
    this.colours = new three.BufferAttribute(new Uint8Array(4 * count), 4, true);
    const point = new three.Vector3();
    shapes.forEach(({ mesh, placement }, number) => {
      const indices = segments(mesh);
      for (let at = 0; at < indices.length; at++) {
        point.fromArray(mesh.points, 3 * indices[at]).applyMatrix4(placement);
        point.toArray(this.points.array, 3 * (this.starts[number] + at));
      }
    });
    const geometry = new three.BufferGeometry();
    geometry.setAttribute("position", this.points).setAttribute("color", this.colours);
    const common = { vertexColors: true, alphaTest: 0.01, transparent: true, depthWrite: false };
    this.object = new three.LineSegments(
      geometry,
      new three.LineBasicMaterial({ ...common, ...material }),
    );
    this.object.frustumCulled = false;
  }

  paint(look: Look): void {
    const words = new Uint32Array(this.colours.array.buffer);
    const rgba = new Uint8ClampedArray(4);
    const word = new Uint32Array(rgba.buffer);
    this.shapes.forEach((shape, number) => {
      const colour = look(shape);
      rgba.set(colour ? [255 * colour.r, 255 * colour.g, 255 * colour.b, 255] : [0, 0, 0, 0]);
      words.fill(word[0], this.starts[number], this.starts[number + 1]);
    });
    this.colours.needsUpdate = true;
  }

  hits(raycaster: three.Raycaster): Hit[] {
    const all = raycaster.intersectObject(this.object);
    return all
      .filter(({ index = 0 }) => this.colours.getW(index) > 0)
      .map(({ index = 0, point, distance }) => {
        const { item } = this.shapes[this.starts.findIndex((start) => start > index) - 1];
        const corners = [index, index + 1].map((at) =>
          new three.Vector3().fromBufferAttribute(this.points, at),
        );
        // A curve that lies on a surface comes before it.
        return { item, point, distance: distance - raycaster.params.Line.threshold, corners };
      });
  }

  /** The same segments once more, for drawing some of them over everything else. */
  overlay(colour: three.Color): { object: three.LineSegments; choose(items: Set<number>): void } {
    const geometry = new three.BufferGeometry().setAttribute("position", this.points);
    const chosen = new three.BufferAttribute(new Uint32Array(this.points.count), 1);
    const material = { color: colour, depthTest: false, transparent: true, opacity: 0.35 };
    const object = new three.LineSegments(
      geometry.setIndex(chosen),
      new three.LineBasicMaterial(material),
    );
    Object.assign(object, { frustumCulled: false, renderOrder: 1 });
    const choose = (items: Set<number>) => {
      let count = 0;
      this.shapes.forEach(({ item }, number) => {
        if (!items.has(item)) return;
        for (let at = this.starts[number]; at < this.starts[number + 1]; at++)
          chosen.array[count++] = at;
      });
      geometry.setDrawRange(0, count);
      object.visible = count > 0;
      chosen.needsUpdate = true;
    };
    return { object, choose };
  }
}

function geometryOf({ points, indices }: Mesh): three.BufferGeometry {
  const geometry = new three.BufferGeometry().setIndex(new three.BufferAttribute(indices, 1));
  return geometry.setAttribute("position", new three.BufferAttribute(points, 3));
}
