import type { Context } from './context.js';
import type { DrawCall } from './intercept.js';
import { linkProgram } from './programs.js';
import {
  PLAIN_PROGRAM,
  type DrawRecord,
  type PrimitiveMode,
  type ProgramSource,
  type Region,
  type Rejection,
  type Run,
  type TargetContents,
  type UniformValues,
} from './protocol.js';
import { bindBlocks, blockBindings } from './uniform-blocks.js';
import { uniformSetter } from './uniforms.js';

const CORNERS: Record<PrimitiveMode, number> = { points: 1, lines: 2, triangles: 3 };

let lastDrawId = 0;

export interface ReplayProgram {
  readonly program: WebGLProgram;
  setUniforms(values: UniformValues): void;
  /** The location of the attribute that places each vertex's point, if vertices are read back that way. */
  readonly placeLocation?: number;
}

/** A draw call with its state still bound, and the programs that can stand in for the application's. */
export class HeldDraw {
  readonly record: DrawRecord;
  readonly scissorBox: Region;
  private readonly programs = new Map<number, ReplayProgram>();
  private readonly blocks: ReadonlyMap<string, number>;

  /** @param uniforms Includes those that the driver dropped from the application's program: a watch may read them. */
  constructor(
    readonly context: Context,
    private readonly call: DrawCall,
    private readonly attributeLocations: ReadonlyMap<string, number>,
    private readonly uniforms: UniformValues,
    target: TargetContents,
  ) {
    const { gl, api } = context;
    const program = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram;
    const [, , width, height] = gl.getParameter(gl.VIEWPORT) as Int32Array;
    const mode = call.mode === gl.POINTS ? 'points' : call.mode === gl.LINES ? 'lines' : 'triangles';
    const primitiveCount = Math.floor(call.count / CORNERS[mode]);
    const [depth, stencil, scissor, blend] = [gl.DEPTH_TEST, gl.STENCIL_TEST, gl.SCISSOR_TEST, gl.BLEND].map((test) =>
      gl.isEnabled(test),
    );
    const tests = { depth, stencil, scissor, blend, fromTarget: true };
    this.record = { id: ++lastDrawId, mode, primitiveCount, size: [width, height], tests, target };
    const box = gl.getParameter(gl.SCISSOR_BOX) as Int32Array;
    this.scissorBox = { x: box[0], y: box[1], width: box[2], height: box[3] };
    this.blocks = api === 2 ? blockBindings(gl, program) : new Map();
    this.programs.set(PLAIN_PROGRAM, { program, setUniforms: () => undefined });
  }

  compile(id: number, source: ProgramSource): Rejection | undefined {
    const { gl, api } = this.context;
    const locations = new Map(this.attributeLocations);
    const placeLocation = source.placeAttribute ? this.freeAttributeLocation() : undefined;
    if (source.placeAttribute) locations.set(source.placeAttribute, placeLocation!);
    const linked = linkProgram(gl, source, locations);
    if ('rejection' in linked) return linked.rejection;
    const { program } = linked;
    const setUniforms = uniformSetter(gl, program);
    gl.useProgram(program);
    setUniforms(this.uniforms);
    if (api === 2) bindBlocks(gl, program, this.blocks);
    this.programs.set(id, { program, setUniforms, placeLocation });
    return undefined;
  }

  use(id: number): ReplayProgram {
    const program = this.programs.get(id);
    if (!program) throw new Error(`there is no program ${id}`);
    this.context.gl.useProgram(program.program);
    return program;
  }

  release(id: number): void {
    if (id === PLAIN_PROGRAM) return;
    this.context.gl.deleteProgram(this.programs.get(id)?.program ?? null);
    this.programs.delete(id);
  }

  dispose(): void {
    for (const id of [...this.programs.keys()]) this.release(id);
  }

  /** Issues the call again, for some of its primitives. */
  draw({ first, count }: Run = { first: 0, count: this.record.primitiveCount }): void {
    const { gl } = this.context;
    const { mode, start, indexType } = this.call;
    const corners = CORNERS[this.record.mode];
    if (indexType === undefined) return gl.drawArrays(mode, start + first * corners, count * corners);
    const indexBytes = indexType === gl.UNSIGNED_INT ? 4 : indexType === gl.UNSIGNED_SHORT ? 2 : 1;
    gl.drawElements(mode, count * corners, indexType, start + first * corners * indexBytes);
  }

  private freeAttributeLocation(): number {
    const { gl, capabilities } = this.context;
    for (let location = 0; location < capabilities.constants.gl_MaxVertexAttribs; location++) {
      if (!gl.getVertexAttrib(location, gl.VERTEX_ATTRIB_ARRAY_ENABLED)) return location;
    }
    throw new Error('the draw uses every vertex attribute, and WebGL 1 needs one more to read vertices back');
  }
}
