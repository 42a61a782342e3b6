import { Queries } from '../intercept/queries.js';
import { C, type NativeObject } from './driver.js';
import type { NativeContext } from './native-context.js';

const YES_OR_NO = ['ANY_SAMPLES_PASSED', 'ANY_SAMPLES_PASSED_CONSERVATIVE'].map((name) => C[name]);
const COUNTS =
  `SAMPLES_PASSED PRIMITIVES_GENERATED TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN TIME_ELAPSED VERTICES_SUBMITTED PRIMITIVES_SUBMITTED
  VERTEX_SHADER_INVOCATIONS TESS_CONTROL_SHADER_PATCHES TESS_EVALUATION_SHADER_INVOCATIONS GEOMETRY_SHADER_INVOCATIONS
  GEOMETRY_SHADER_PRIMITIVES_EMITTED FRAGMENT_SHADER_INVOCATIONS COMPUTE_SHADER_INVOCATIONS CLIPPING_INPUT_PRIMITIVES CLIPPING_OUTPUT_PRIMITIVES`
    .split(/\s+/)
    .map((name) => C[name]);

/** A native query's result can be waited for. So an active one is ended, read and begun again, and what it had counted is added when the program asks. */
export class NativeQueries extends Queries {
  /** By the query's name. */
  readonly earlier = new Map<number, { readonly total: number; readonly isYesOrNo: boolean }>();
  private isEnded = false;

  constructor(private readonly driver: NativeContext) {
    super(driver.gl);
  }

  /** Call it with the program's own errors set aside: a target that this version lacks raises one. */
  findActive(): void {
    if (this.isEnded) return;
    const { driver } = this;
    this.active.clear();
    const names = driver.trying(() =>
      [...YES_OR_NO, ...COUNTS].map((target) => [target, driver.ask('glGetQueryiv', target, C.CURRENT_QUERY)[0]]),
    );
    for (const [target, name] of names) {
      const query = driver.object('query', name);
      // Some drivers name one occlusion query under all its targets.
      if (query && ![...this.active.values()].includes(query)) this.active.set(target, query);
    }
  }

  override interrupt(): void {
    if (this.isEnded) return;
    this.isEnded = true;
    const { gl } = this.driver;
    for (const [target, query] of this.active) {
      const { name } = query as NativeObject;
      gl.endQuery(target);
      const total = (this.earlier.get(name)?.total ?? 0) + (gl.getQueryParameter(query, C.QUERY_RESULT) as number);
      this.earlier.set(name, { total, isYesOrNo: YES_OR_NO.includes(target) });
    }
  }

  override resume(): void {
    for (const [target, query] of this.isEnded ? this.active : []) this.driver.gl.beginQuery(target, query);
    this.isEnded = false;
  }

  /** None of ours is counted. */
  override discount(): void {}

  /** Adds to a result that the driver has written into the program's memory. */
  complete(name: number, result: Uint32Array | BigUint64Array): void {
    const { total, isYesOrNo } = this.earlier.get(name)!;
    const sum = isYesOrNo ? Number(total + Number(result[0]) > 0) : total + Number(result[0]);
    if (result instanceof Uint32Array) result[0] = Math.min(sum, 2 ** 32 - 1);
    else result[0] = BigInt(sum);
  }
}
