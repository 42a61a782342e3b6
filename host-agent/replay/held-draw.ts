import type { DrawCall } from '../intercept/draw-call.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { replayText } from '../intercept/program-records.js';
import type { Memory } from '../native/memory.js';
import { activeAttributes } from '../programs.js';
import {
  ORIGIN_UNIFORMS,
  PLAIN_PROGRAM,
  type DrawRecord,
  type Origin,
  type ProgramSource,
  type Rejection,
  type Run,
  type UniformValues,
} from '../protocol.js';
import { bindBlocks, blockBindings } from '../uniform-blocks.js';
import { readUniforms, uniformSetter } from '../uniforms.js';
import { spareLocation } from './attributes.js';
import type { Backdrop } from './backdrop.js';
import { Geometry, type SetOrigin } from './geometry.js';
import type { Loan } from './loan.js';
import { Workbench, type OwnProgram } from './workbench.js';

let lastDrawId = 0;

export interface ReplayProgram extends Pick<OwnProgram, 'program' | 'setUniforms'> {
  /** The location of the attribute that places each vertex's point, if vertices are read back that way. */
  readonly placeLocation?: number;
  readonly answerBuffer?: ProgramSource['answerBuffer'];
}

/** What only the built-in application knows of its draw. */
export interface Knowledge {
  /** Includes those that the driver dropped from its program: a watch may read them. */
  readonly uniforms: UniformValues;
  readonly vertexCount: number;
}

/** A draw call that has not run yet, and the programs that can stand in for the application's. Use it while the loan runs. */
export class HeldDraw {
  readonly context: TrackedContext;
  readonly record: DrawRecord;
  readonly geometry: Geometry;
  readonly workbench: Workbench;
  /** Set on a native driver, where a draw can write buffers and images. */
  readonly memory: Memory | undefined;
  private readonly original: WebGLProgram;
  private readonly programs = new Map<number, ReplayProgram & { own: OwnProgram }>();
  private readonly attributeLocations: ReadonlyMap<string, number>;
  private readonly takenLocations: ReadonlySet<number>;
  private readonly blocks: ReadonlyMap<string, number>;
  /** Only the built-in application's program has uniforms of ours. */
  private readonly setOriginalUniforms: ReplayProgram['setUniforms'];
  private knownUniforms: UniformValues | undefined;

  /** @param changedUniforms Replays get these. The application's own program is left alone. */
  constructor(
    readonly loan: Loan,
    call: DrawCall,
    readonly backdrop: Backdrop,
    knowledge?: Knowledge,
    private readonly changedUniforms: UniformValues = {},
  ) {
    const { gl, api, programs } = (this.context = loan.context);
    if (!loan.program) throw new Error(gl.native?.whyNoProgram ?? 'this draw fails, because no program is in use');
    this.original = loan.program;
    this.workbench = Workbench.of(this.context);
    this.geometry = new Geometry(this.context, call, knowledge?.vertexCount, gl.native?.countsAcrossParts(loan, call));
    this.knownUniforms = knowledge?.uniforms;
    this.setOriginalUniforms = knowledge ? uniformSetter(gl, this.original) : () => undefined;
    this.blocks = api === 2 ? blockBindings(gl, this.original) : new Map();
    const attributes = activeAttributes(gl, this.original);
    const bound = knowledge ? programs.linkOf(this.original)!.boundAttributes : [];
    this.attributeLocations = new Map([...bound, ...attributes.map(({ name, location }) => [name, location] as const)]);
    this.takenLocations = new Set([
      ...this.attributeLocations.values(),
      ...attributes.flatMap(({ location, columns }) =>
        Array.from({ length: columns }, (_, column) => location + column),
      ),
    ]);
    this.memory = gl.native?.keepMemory(this.original);
    this.record = this.describe(call);
  }

  get uniforms(): UniformValues {
    return { ...(this.knownUniforms ??= readUniforms(this.context.gl, this.original)), ...this.changedUniforms };
  }

  compile(id: number, source: ProgramSource, uniforms = this.uniforms): Rejection | undefined {
    const { gl, api } = this.context;
    const locations = new Map(this.attributeLocations);
    const placeLocation = source.placeAttribute ? spareLocation(this.context, this.takenLocations) : undefined;
    if (source.placeAttribute) locations.set(source.placeAttribute, placeLocation!);
    const own = this.workbench.program(source, locations);
    if ('rejection' in own) return own.rejection;
    gl.useProgram(own.program);
    own.setUniforms(uniforms);
    if (api === 2) bindBlocks(gl, own.program, this.blocks);
    gl.native?.copyStorageBindings(this.original, own.program);
    this.release(id);
    own.users++;
    this.programs.set(id, { ...own, own, placeLocation, answerBuffer: source.answerBuffer });
    return undefined;
  }

  use(id: number): ReplayProgram {
    if (id === PLAIN_PROGRAM && !this.programs.has(id)) this.copyOriginalIfNeeded();
    const program =
      this.programs.get(id) ??
      (id === PLAIN_PROGRAM && { program: this.original, setUniforms: this.setOriginalUniforms });
    if (!program) throw new Error(`there is no program ${id}`);
    this.context.gl.useProgram(program.program);
    return program;
  }

  release(id: number): void {
    const program = this.programs.get(id);
    if (program) program.own.users--;
    this.programs.delete(id);
  }

  dispose(): void {
    for (const id of [...this.programs.keys()]) this.release(id);
    this.geometry.dispose();
    this.memory?.dispose();
  }

  /** Issues the call again with a program that is in use, for all its primitives or some. */
  draw(program: ReplayProgram, primitives?: Run): void {
    this.loan.useViewports();
    if (this.record.rasterizes) this.geometry.drawPrimitives(primitives, originSetter(program));
    this.memory?.restore();
  }

  private copyOriginalIfNeeded(): void {
    const linked = this.context.programs.linkOf(this.original)!;
    if (Object.keys({ ...linked.standIns, ...this.changedUniforms }).length === 0) return;
    const rejection = this.compile(PLAIN_PROGRAM, {
      ...replayText(linked),
      outputLocations: this.record.outputLocations,
    });
    if (rejection) throw new Error(`the driver refused a copy of the application's program: ${rejection.log}`);
  }

  private describe({ indexType, groups }: DrawCall): DrawRecord {
    const { loan, geometry, backdrop } = this;
    const { gl } = loan;
    const depthFunction = gl.getParameter(gl.DEPTH_FUNC) as number;
    const nearWins = depthFunction === gl.LESS || depthFunction === gl.LEQUAL;
    const farWins = depthFunction === gl.GREATER || depthFunction === gl.GEQUAL;
    // Where earlier draws' depth is not known, only a test that a cleared buffer passes is of any use.
    const depth = loan.isEnabled(gl.DEPTH_TEST) && backdrop.hasDepth && (backdrop.knowsDepth || nearWins || farWins);
    const stencil = loan.isEnabled(gl.STENCIL_TEST) && backdrop.hasStencil && backdrop.knowsDepth;
    return {
      id: ++lastDrawId,
      isIndexed: indexType !== undefined,
      mode: geometry.topology.mode,
      corners: geometry.topology.size,
      groups,
      bufferLengths: this.memory?.lengths ?? {},
      outputLocations: gl.native?.outputLocations(this.original) ?? {},
      primitiveCount: geometry.count('primitives'),
      vertexCount: geometry.count('vertices'),
      size: backdrop.size,
      rasterizes: !groups && !loan.isEnabled(gl.RASTERIZER_DISCARD),
      tests: { depth, stencil, scissor: loan.isScissored, blend: loan.isEnabled(gl.BLEND), fromTarget: true },
      depthOrder: {
        sign: !loan.depthMask ? 0 : nearWins ? 1 : farWins ? -1 : 0,
        tiesGoToFirst: loan.depthMask && (depthFunction === gl.LESS || depthFunction === gl.GREATER),
      },
      hasBackground: backdrop.hasPicture,
      knowsDepth: backdrop.knowsDepth,
    };
  }
}

export function originSetter(program: ReplayProgram): SetOrigin {
  const names = Object.keys(ORIGIN_UNIFORMS) as (keyof Origin)[];
  return (origin) =>
    program.setUniforms(Object.fromEntries(names.map((name) => [ORIGIN_UNIFORMS[name], [origin[name]]])));
}
