import { expectNoError } from './context.js';
import type { HeldDraw, ReplayProgram } from './held-draw.js';
import { CLEARED, type Area, type Region, type Run, type Tests, type UniformValues } from './protocol.js';
import { Target, type TargetShape } from './targets.js';

/** Without transform feedback, vertices are read back as points on a square this wide. */
const POINT_GRID = 256;

/** Replays a held draw into targets of its own, and reads the results back. */
export class Replayer {
  private readonly targets = new Map<string, Target>();

  constructor(private readonly held: HeldDraw) {}

  replay(id: number, area: Area, replays: readonly UniformValues[]): Uint32Array {
    const program = this.held.use(id);
    const words =
      area.stage === 'fragment'
        ? this.fragments(program, area, replays)
        : program.placeLocation === undefined
          ? this.feedback(program, area.vertices, replays)
          : this.points(program, program.placeLocation, area.vertices, replays);
    expectNoError(this.held.context.gl, 'replaying the draw');
    return words;
  }

  dispose(): void {
    for (const target of this.targets.values()) target.dispose();
  }

  private fragments(
    program: ReplayProgram,
    area: Area & { stage: 'fragment' },
    replays: readonly UniformValues[],
  ): Uint32Array {
    const { context, record } = this.held;
    const { gl } = context;
    const { region, tests, isPicture, format, location, outputs = 1 } = area;
    const hasDepthAndStencil = Boolean(tests?.depth || tests?.stencil);
    const target = this.target({ size: record.size, format, location, outputs, hasDepthAndStencil });
    const contents = tests?.fromTarget
      ? { ...record.target, color: (isPicture ? record.target : CLEARED).color }
      : CLEARED;
    const box = tests?.scissor ? intersection(region, this.held.scissorBox) : region;
    gl.viewport(0, 0, ...record.size);
    this.enable(tests, isPicture);
    const draw = (): void => {
      gl.scissor(box.x, box.y, box.width, box.height);
      this.held.draw(area.primitives);
    };
    return target.capture(region, contents, drawsOf(program, replays, draw));
  }

  private enable(tests?: Tests, isPicture = false): void {
    const { gl } = this.held.context;
    const wanted = [
      [gl.DEPTH_TEST, tests?.depth],
      [gl.STENCIL_TEST, tests?.stencil],
      [gl.BLEND, isPicture && tests?.blend],
    ] as const;
    for (const [capability, isOn] of wanted) gl[isOn ? 'enable' : 'disable'](capability);
  }

  private feedback(program: ReplayProgram, { first, count }: Run, replays: readonly UniformValues[]): Uint32Array {
    const { gl } = this.held.context;
    const words = new Uint32Array(replays.length * count * 4);
    const buffer = gl.createBuffer();
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, words.byteLength, gl.STREAM_COPY);
    gl.enable(gl.RASTERIZER_DISCARD);
    gl.beginTransformFeedback(gl.POINTS);
    for (const draw of drawsOf(program, replays, () => gl.drawArrays(gl.POINTS, first, count))) draw();
    gl.endTransformFeedback();
    gl.disable(gl.RASTERIZER_DISCARD);
    gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, words);
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, null);
    gl.deleteBuffer(buffer);
    return words;
  }

  private points(
    program: ReplayProgram,
    location: number,
    { first, count }: Run,
    replays: readonly UniformValues[],
  ): Uint32Array {
    const { gl } = this.held.context;
    if (count > POINT_GRID ** 2) throw new Error(`at most ${POINT_GRID ** 2} vertices can be read back at once`);
    const places = new Float32Array((first + count) * 2);
    const centre = (cell: number): number => ((cell + 0.5) / POINT_GRID) * 2 - 1;
    for (let index = 0; index < count; index++) {
      places.set([centre(index % POINT_GRID), centre(Math.floor(index / POINT_GRID))], (first + index) * 2);
    }
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, places, gl.STREAM_DRAW);
    gl.vertexAttribPointer(location, 2, gl.FLOAT, false, 0, 0);
    gl.enableVertexAttribArray(location);
    gl.viewport(0, 0, POINT_GRID, POINT_GRID);
    const region = { x: 0, y: 0, width: Math.min(count, POINT_GRID), height: Math.ceil(count / POINT_GRID) };
    const target = this.target({
      size: [POINT_GRID, POINT_GRID],
      format: 'float',
      location: 0,
      outputs: 1,
      hasDepthAndStencil: false,
    });
    this.enable();
    const grids = target.capture(
      region,
      CLEARED,
      drawsOf(program, replays, () => gl.drawArrays(gl.POINTS, first, count)),
    );
    gl.disableVertexAttribArray(location);
    gl.deleteBuffer(buffer);

    const words = new Uint32Array(replays.length * count * 4);
    const gridWords = region.width * region.height * 4;
    replays.forEach((_, index) =>
      words.set(grids.subarray(index * gridWords, index * gridWords + count * 4), index * count * 4),
    );
    return words;
  }

  private target(shape: TargetShape): Target {
    const key = JSON.stringify(shape);
    if (!this.targets.has(key)) this.targets.set(key, new Target(this.held.context, shape));
    return this.targets.get(key)!;
  }
}

function intersection(a: Region, b: Region): Region {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  return { x, y, width, height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y) };
}

function drawsOf(program: ReplayProgram, replays: readonly UniformValues[], draw: () => void): (() => void)[] {
  return replays.map((uniforms) => () => {
    program.setUniforms(uniforms);
    draw();
  });
}
