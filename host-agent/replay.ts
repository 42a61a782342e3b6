import { expectNoError } from './context.js';
import type { HeldDraw, ReplayProgram } from './held-draw.js';
import type { Area, Run, UniformValues } from './protocol.js';
import { Target } from './targets.js';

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
    // The depth test passes wherever there is no depth buffer.
    const target = this.target(record.size, area.format, area.location, area.depthTest && record.depthTest);
    context.gl.viewport(0, 0, ...record.size);
    return target.capture(
      area.region,
      drawsOf(program, replays, () => this.held.draw(area.primitives)),
    );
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
    const target = this.target([POINT_GRID, POINT_GRID], 'float', 0, false);
    const grids = target.capture(
      region,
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

  private target(
    ...traits: [size: readonly [number, number], format: 'float' | 'int' | 'uint', location: number, hasDepth: boolean]
  ): Target {
    const key = traits.join();
    if (!this.targets.has(key)) this.targets.set(key, new Target(this.held.context, ...traits));
    return this.targets.get(key)!;
  }
}

function drawsOf(program: ReplayProgram, replays: readonly UniformValues[], draw: () => void): (() => void)[] {
  return replays.map((uniforms) => () => {
    program.setUniforms(uniforms);
    draw();
  });
}
