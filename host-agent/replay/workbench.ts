import type { TrackedContext } from '../intercept/tracked-context.js';
import { linkProgram } from '../programs.js';
import type { ProgramSource, Rejection, UniformValues } from '../protocol.js';
import { uniformSetter } from '../uniforms.js';
import { DepthStore, Target, type TargetShape } from './targets.js';

/** Programs that no held draw uses are kept up to this many, since the next draw often needs the same. */
const KEPT_PROGRAMS = 48;

export interface OwnProgram {
  readonly program: WebGLProgram;
  setUniforms(values: UniformValues): void;
  /** How many holders it has. */
  users: number;
}

const workbenches = new WeakMap<TrackedContext, Workbench>();

/** The agent's own objects in one context. */
export class Workbench {
  private readonly programs = new Map<string, OwnProgram>();
  private readonly targets = new Map<string, Target>();
  private readonly depthStores = new Map<string, DepthStore>();

  private constructor(private readonly context: TrackedContext) {}

  static of(context: TrackedContext): Workbench {
    if (!workbenches.has(context)) workbenches.set(context, new Workbench(context));
    return workbenches.get(context)!;
  }

  program(
    source: ProgramSource,
    attributeLocations: ReadonlyMap<string, number>,
  ): OwnProgram | { rejection: Rejection } {
    const { gl } = this.context;
    const key = JSON.stringify([source, [...attributeLocations]]);
    let own = this.programs.get(key);
    if (!own) {
      const linked = linkProgram(gl, source, attributeLocations);
      if ('rejection' in linked) return linked;
      own = { ...linked, setUniforms: uniformSetter(gl, linked.program), users: 0 };
    }
    this.programs.delete(key);
    const idle = [...this.programs].filter(([, { users }]) => users === 0);
    for (const [oldest, { program }] of idle.slice(0, -KEPT_PROGRAMS)) {
      gl.deleteProgram(program);
      this.programs.delete(oldest);
    }
    this.programs.set(key, own);
    return own;
  }

  target(shape: TargetShape): Target {
    const key = [...shape.size, shape.format, shape.location, shape.outputs].join();
    if (!this.targets.has(key)) this.targets.set(key, new Target(this.context, shape));
    return this.targets.get(key)!;
  }

  /** @param purpose Keeps apart those whose contents must last. */
  depthStore(size: TargetShape['size'], format: number, purpose = ''): DepthStore {
    const key = [...size, format, purpose].join();
    if (!this.depthStores.has(key)) this.depthStores.set(key, new DepthStore(this.context, size, format));
    return this.depthStores.get(key)!;
  }

  /** They are large, so none is kept while the application runs. */
  freeTargets(): void {
    for (const kept of [this.targets, this.depthStores]) {
      for (const one of kept.values()) one.dispose();
      kept.clear();
    }
  }
}
