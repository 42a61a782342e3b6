import {
  AxesHelper,
  BufferAttribute,
  BufferGeometry,
  LineBasicMaterial,
  LineSegments,
  PerspectiveCamera,
  Points,
  PointsMaterial,
  Scene,
  Sphere,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/examples/jsm/controls/OrbitControls.js';
import { themeColor } from '../context.js';
import { nearestVertex, type VertexValue } from './columns.js';

/** More lines than this would only be a haze, so an even sample gets one. */
const MOST_VECTORS = 20_000;

function vectorOf({ columns }: VertexValue, vertex: number): Vector3 {
  return new Vector3(...[0, 1, 2].map((axis) => columns[axis]?.number(vertex) ?? 0));
}

const isFinite = (vector: Vector3): boolean => Number.isFinite(vector.lengthSq());
const geometryOf = (numbers: ArrayLike<number>): BufferGeometry =>
  new BufferGeometry().setAttribute('position', new BufferAttribute(Float32Array.from(numbers), 3));

/** Vertices as points in space, each with a line for a vector, and a camera that orbits them. */
export class PointCloud {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(35);
  private readonly controls: OrbitControls;
  private places = new Float32Array(0);
  private framed = '';

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.renderer.setPixelRatio(devicePixelRatio);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.addEventListener('change', () => this.render());
  }

  show(total: number, position: VertexValue, vector: VertexValue | undefined, selected: number): void {
    this.clear();
    this.places = new Float32Array(total * 3);
    for (let vertex = 0; vertex < total; vertex++) vectorOf(position, vertex).toArray(this.places, vertex * 3);
    const points = geometryOf(this.places.filter((_, index) => isFinite(this.placeOf(Math.floor(index / 3)))));
    points.computeBoundingSphere();
    const bounds = new Sphere(points.boundingSphere!.center, points.boundingSphere!.radius || 1);
    const dots = (geometry: BufferGeometry, color: string, size: number, depthTest: boolean): Points =>
      new Points(
        geometry,
        new PointsMaterial({
          color: themeColor(color),
          size,
          sizeAttenuation: false,
          depthTest,
          transparent: !depthTest,
        }),
      );
    const axes = new AxesHelper(bounds.radius * 1.4).setColors('#e5484d', '#46a758', '#3e63dd');
    this.scene.add(axes, dots(points, 'charts-blue', total > 20_000 ? 1 : 4, true));
    if (isFinite(this.placeOf(selected)))
      this.scene.add(dots(geometryOf(this.placeOf(selected).toArray()), 'charts-yellow', 11, false));
    if (vector) this.scene.add(this.lines(total, vector, bounds.radius));

    // The camera stays where the user put it until other positions are shown.
    if (this.framed !== position.name) {
      Object.assign(this.camera, { near: bounds.radius / 50, far: bounds.radius * 100 });
      this.camera.position.copy(bounds.center).addScaledVector(new Vector3(0.48, 0.36, 0.8), bounds.radius * 4);
      this.controls.target.copy(bounds.center);
      this.controls.update();
      this.framed = position.name;
    }
    this.render();
  }

  resize(width: number, height: number): void {
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    this.render();
  }

  turn(left: number, up: number): void {
    const offset = this.camera.position.clone().sub(this.controls.target);
    const sideways = new Vector3().crossVectors(this.camera.up, offset).normalize();
    this.camera.position.copy(
      offset.applyAxisAngle(sideways, -up).applyAxisAngle(this.camera.up, -left).add(this.controls.target),
    );
    this.controls.update();
  }

  vertexAt(x: number, y: number): number | undefined {
    const { clientWidth, clientHeight } = this.canvas;
    const onScreen = (vertex: number): [number, number] => {
      const point = this.placeOf(vertex).project(this.camera);
      return point.z > 1 ? [NaN, NaN] : [((point.x + 1) / 2) * clientWidth, ((1 - point.y) / 2) * clientHeight];
    };
    return nearestVertex(this.places.length / 3, onScreen, x, y);
  }

  dispose(): void {
    this.clear();
    this.controls.dispose();
    this.renderer.dispose();
  }

  private placeOf(vertex: number): Vector3 {
    return new Vector3().fromArray(this.places, vertex * 3);
  }

  /** All are scaled alike, so that the longest is an eighth of the radius. */
  private lines(total: number, vector: VertexValue, radius: number): LineSegments {
    const stride = Math.ceil(total / MOST_VECTORS);
    const pairs = Array.from({ length: Math.ceil(total / stride) }, (_, index) => [
      this.placeOf(index * stride),
      vectorOf(vector, index * stride),
    ]).filter((pair) => pair.every(isFinite));
    const scale = radius / 8 / (pairs.reduce((longest, [, along]) => Math.max(longest, along.length()), 0) || 1);
    const ends = pairs.flatMap(([from, along]) => [
      ...from.toArray(),
      ...from.clone().addScaledVector(along, scale).toArray(),
    ]);
    return new LineSegments(
      geometryOf(ends),
      new LineBasicMaterial({ color: themeColor('charts-green'), transparent: true, opacity: 0.6 }),
    );
  }

  private clear(): void {
    for (const child of this.scene.children as Points<BufferGeometry, PointsMaterial>[]) {
      child.geometry.dispose();
      child.material.dispose();
    }
    this.scene.clear();
  }

  private render(): void {
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
  }
}
