import { Triangle, Vector3 } from "three";
import type { Mesh } from "./format";

/** Faces that meet at a sharper angle than this have an edge drawn between them. */
const CREASE = Math.cos((32 * Math.PI) / 180);

/** The borders and creases of a mesh, as pairs of indices. Its points must be distinct. */
export function edgesOf({ points, indices }: Mesh): number[] {
  const [count, edges] = [points.length / 3, [] as number[]];
  const normals = new Float32Array(indices.length);
  const [triangle, normal, other] = [new Triangle(), new Vector3(), new Vector3()];
  /** From an edge that has been met once, to the face that it was met in. */
  const unpaired = new Map<number, number>();
  for (let face = 0; face < indices.length; face += 3) {
    triangle.a.fromArray(points, 3 * indices[face]);
    triangle.b.fromArray(points, 3 * indices[face + 1]);
    triangle.c.fromArray(points, 3 * indices[face + 2]);
    triangle.getNormal(normal).toArray(normals, face);
    for (let corner = 0; corner < 3; corner++) {
      const [from, to] = [indices[face + corner], indices[face + ((corner + 1) % 3)]];
      const key = Math.min(from, to) * count + Math.max(from, to);
      const neighbour = unpaired.get(key);
      if (neighbour === undefined) {
        unpaired.set(key, face);
        continue;
      }
      unpaired.delete(key);
      other.fromArray(normals, neighbour);
      if (Math.abs(normal.dot(other)) < CREASE * normal.lengthSq() * other.lengthSq())
        edges.push(from, to);
    }
  }
  for (const key of unpaired.keys()) edges.push(Math.floor(key / count), key % count);
  return edges;
}
