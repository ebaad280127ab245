/** The eye on the world: it draws when something has changed, and finds what is under a pointer. */

import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { ARROWS, ZOOMS, h, oncePerFrame, spot } from "../shell/dom";
import { say } from "../shell/labels";
import type { Hit } from "./batches";
import { type World, union } from "./world";

export const OBLIQUE = new three.Vector3(0.62, -1, 0.62).normalize();
export const FROM_ABOVE = new three.Vector3(0, -1e-4, 1).normalize();
const MARGIN = 1.1;
const LINE_REACH_PIXELS = 5;
/** A pause in scrolling that starts a new gesture, in milliseconds. */
const PAUSE = 300;

/** Nothing, if the browser has no WebGL 2. */
export function createRenderer(): three.WebGLRenderer | undefined {
  const canvas = h("canvas", { tabIndex: 0, ariaLabel: say("picture") });
  const context = canvas.getContext("webgl2", { antialias: true });
  return context ? new three.WebGLRenderer({ canvas, context }) : undefined;
}

export class Camera {
  readonly canvas: HTMLCanvasElement;
  readonly redraw = oncePerFrame(() => this.draw());
  onDraw?: () => void;
  private readonly eye = new three.PerspectiveCamera(35);
  private readonly scene = new three.Scene();
  private readonly controls: OrbitControls;
  private readonly all: three.Sphere;

  constructor(
    private readonly renderer: three.WebGLRenderer,
    private readonly world: World,
  ) {
    this.canvas = renderer.domElement;
    this.all = union(world.boxes(() => true)).getBoundingSphere(new three.Sphere());
    this.eye.up.set(0, 0, 1);
    this.light();
    this.listen();
    this.controls = new OrbitControls(this.eye, this.canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", this.redraw);
    renderer.setClearAlpha(0);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  cut(plane?: three.Plane): void {
    this.renderer.clippingPlanes = plane ? [plane] : [];
    this.redraw();
  }

  /** Fills the view with some boxes, seen from `side` or from where the eye is now. */
  fit(boxes: three.Box3[], side = this.eye.getWorldDirection(new three.Vector3()).negate()): void {
    if (boxes.length === 0) return;
    this.resize();
    const { eye, controls } = this;
    const right = eye.up.clone().cross(side).normalize();
    const up = side.clone().cross(right);
    const slope = this.slope() / MARGIN;
    const across = snugly(boxes, right, side, slope * eye.aspect);
    const upward = snugly(boxes, up, side, slope);
    const depth = union(boxes).getCenter(new three.Vector3()).dot(side);
    const distance = Math.max(across.depth - depth, upward.depth - depth, 0.1);
    controls.target.copy(side).multiplyScalar(depth);
    controls.target.addScaledVector(right, across.offset).addScaledVector(up, upward.offset);
    eye.position.copy(controls.target).addScaledVector(side, distance);
    controls.update();
  }

  hit(x: number, y: number): Hit | undefined {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const raycaster = new three.Raycaster();
    raycaster.setFromCamera(new three.Vector2((2 * x) / width - 1, 1 - (2 * y) / height), this.eye);
    const pixel = (2 * this.slope() * this.controls.getDistance()) / height;
    raycaster.params.Line.threshold = LINE_REACH_PIXELS * pixel;
    const isKept = ({ point }: Hit) =>
      this.renderer.clippingPlanes.every((plane) => plane.distanceToPoint(point) >= 0);
    return this.world.hits(raycaster).find(isKept);
  }

  onScreen(point: three.Vector3): [number, number] | undefined {
    const { x, y, z } = point.clone().project(this.eye);
    if (Math.abs(z) > 1) return undefined;
    return [((1 + x) * this.canvas.clientWidth) / 2, ((1 - y) * this.canvas.clientHeight) / 2];
  }

  private slope(): number {
    return Math.tan(three.MathUtils.degToRad(this.eye.fov / 2));
  }

  private light(): void {
    const sky = new three.HemisphereLight("#ffffff", "#9a9aa0", 2.3);
    sky.position.set(0, 0, 1);
    const lamp = new three.DirectionalLight("#ffffff", 1.45);
    lamp.position.set(-0.7, 0.6, 1);
    this.eye.add(lamp, lamp.target);
    this.scene.add(sky, this.eye, this.world.object);
  }

  private listen(): void {
    let lastScroll = -PAUSE;
    const scroll = (event: WheelEvent) => {
      if (event.timeStamp - lastScroll > PAUSE) this.focus(...spot(event));
      lastScroll = event.timeStamp;
    };
    this.canvas.addEventListener("wheel", scroll, { passive: true });
    this.canvas.addEventListener("webglcontextrestored", this.redraw);
    this.canvas.onkeydown = (event) => {
      const [arrow, zoom] = [ARROWS[event.key], ZOOMS[event.key]];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (arrow && event.shiftKey) this.controls.pan(-40 * arrow[0], -40 * arrow[1]);
      else if (arrow?.[0]) this.controls.rotateLeft(-0.15 * arrow[0]);
      else if (arrow) this.controls.rotateUp(-0.15 * arrow[1]);
      else if (zoom) this.controls.dollyIn(1 / zoom);
      else return;
      event.preventDefault();
    };
  }

  /** Moves the pivot to the depth of what is under the pointer, so that zooming gets there. */
  private focus(x: number, y: number): void {
    const [hit, { position }] = [this.hit(x, y), this.eye];
    if (!hit) return;
    const ahead = this.eye.getWorldDirection(new three.Vector3());
    const depth = Math.max(0.5, hit.point.clone().sub(position).dot(ahead));
    this.controls.target.copy(position).addScaledVector(ahead, depth);
  }

  private resize(): void {
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    const ratio = Math.min(devicePixelRatio, 2);
    this.eye.aspect = width / height;
    const size = [Math.round(width * ratio), Math.round(height * ratio)] as const;
    if (size[0] !== this.canvas.width || size[1] !== this.canvas.height)
      this.renderer.setSize(...size, false);
  }

  private draw(): void {
    const { eye, all } = this;
    this.resize();
    const away = eye.position.distanceTo(all.center);
    eye.near = Math.max(this.controls.getDistance() / 100, (away - all.radius) / 2);
    eye.far = Math.max(2 * eye.near, 1.01 * (away + all.radius));
    eye.updateProjectionMatrix();
    this.renderer.render(this.scene, eye);
    this.onDraw?.();
  }
}

/** Where, along `axis` and `side`, the two sides of the view just touch the boxes. */
function snugly(boxes: three.Box3[], axis: three.Vector3, side: three.Vector3, slope: number) {
  const [high, low] = [1, -1].map((sign) => {
    const { x, y, z } = side.clone().multiplyScalar(slope).addScaledVector(axis, sign);
    const reach = ({ min, max }: three.Box3) =>
      x * (x > 0 ? max : min).x + y * (y > 0 ? max : min).y + z * (z > 0 ? max : min).z;
    return boxes.reduce((most, box) => Math.max(most, reach(box)), -Infinity);
  });
  return { offset: (high - low) / 2, depth: (high + low) / (2 * slope) };
}
