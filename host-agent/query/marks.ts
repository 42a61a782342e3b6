/** Counts a draw's fragments and finds their primitives. The application's fragment shader is not run. */
import { expectNoError } from '../context.js';
import { LIST_MODES, type ProgramText, type Region, type Run } from '../protocol.js';
import { spareLocation, withPairs } from '../replay/attributes.js';
import { packedDepthFormat } from '../replay/backdrop.js';
import { boxOf } from '../replay/colors.js';
import type { HeldDraw, ReplayProgram } from '../replay/held-draw.js';
import { adding } from '../replay/replayer.js';
import { inLayer } from '../replay/stencil.js';
import type { ClipMesh, QueryExchanges, SparseLayer } from './exchanges.js';

const MARK_PROGRAM = -2;
const MARK = 'shadertapMark';
/** A primitive's number crosses the rasterizer as two digits of this base, which interpolation cannot spoil. */
const BASE = 4096;
const PAIRS = ['xy', 'zw', 'digits', 'size'];

function markProgram(held: HeldDraw, text: ProgramText): ReplayProgram {
  const [directive = '', number = 100] = /^\s*#\s*version\s+(\d+)[ \t\w]*/m.exec(text.vertex ?? '') ?? [];
  const hasPrecision = Number(number) >= 130 || (Number(number) === 100 && held.context.gl.native?.isEs !== false);
  const head = `${directive.trim()}\nuniform ${hasPrecision || /\b100\b/.test(directive) ? 'highp' : ''} vec4 ${MARK};`;
  const fragment =
    Number(number) < 130
      ? `${head} void main() { gl_FragColor = ${MARK}; }`
      : `${head} out highp vec4 shadertapColor; void main() { shadertapColor = ${MARK}; }`;
  const rejection = held.compile(MARK_PROGRAM, { ...text, fragment });
  if (rejection) throw new Error(`the driver refused the program that finds fragments: ${rejection.log}`);
  return held.use(MARK_PROGRAM);
}

/** Draws into a cleared target of bytes, and gives each pixel's four as one word. */
function marksOf(held: HeldDraw, region: Region, draw: () => void): Uint32Array {
  const { loan, backdrop, workbench, context, record } = held;
  const { gl } = loan;
  const { size } = backdrop;
  const target = workbench
    .target({ size, format: 'byte', location: 0, outputs: 1 })
    .bind(workbench.depthStore(size, packedDepthFormat(context)));
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(...boxOf(region));
  target.clearColor([0, 0, 0, 0]);
  target.clearDepthAndStencil(1, 0);
  if (record.tests.scissor) loan.scissorWithin(region);
  draw();
  const bytes = new Uint8Array(region.width * region.height * 4);
  gl.readPixels(...boxOf(region), gl.RGBA, gl.UNSIGNED_BYTE, bytes);
  expectNoError(gl, 'finding the fragments');
  return new Uint32Array(bytes.buffer);
}

export function coverage(held: HeldDraw, text: ProgramText, primitives: Run): QueryExchanges['coverage'][1] {
  const [width, height] = held.backdrop.size;
  const program = markProgram(held, text);
  program.setUniforms({ [MARK]: [1 / 255, 0, 0, 0] });
  const marks = marksOf(held, { x: 0, y: 0, width, height }, () =>
    adding(held.loan, () => held.draw(program, primitives.count < held.record.primitiveCount ? primitives : undefined)),
  );
  let [left, right, bottom, top] = [width, -1, height, -1];
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      if (marks[at] === 0) continue;
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < bottom) bottom = y;
      top = y;
    }
  }
  if (top < 0) return { region: { x: 0, y: 0, width: 0, height: 0 }, counts: new Uint8Array() };
  const region = { x: left, y: bottom, width: right - left + 1, height: top - bottom + 1 };
  const counts = new Uint8Array(region.width * region.height);
  for (let y = bottom; y <= top; y++)
    counts.set(marks.subarray(y * width + left, y * width + right + 1), (y - bottom) * region.width);
  return { region, counts };
}

export function owners(held: HeldDraw, request: QueryExchanges['owners'][0]): SparseLayer[] {
  const { text, primitives, region, layers, mesh } = request;
  const eachLayer = (draw: () => void): SparseLayer[] =>
    Array.from({ length: layers.count }, (_, index) =>
      sparse(
        marksOf(held, region, () => inLayer(held.context.gl, layers.first + index, draw)),
        primitives.first,
      ),
    );
  if (primitives.count >= BASE ** 2) throw new Error(`at most ${BASE ** 2 - 1} primitives of a draw can be told apart`);
  if (mesh) return withUnsharedMesh(held, mesh, primitives, eachLayer);
  const program = markProgram(held, text);
  return eachLayer(() => {
    for (let index = 0; index < primitives.count; index++) {
      const [low, high] = [(index + 1) % BASE, Math.floor((index + 1) / BASE)];
      program.setUniforms({ [MARK]: [low & 255, low >> 8, high & 255, high >> 8].map((byte) => byte / 255) });
      held.draw(program, { first: primitives.first + index, count: 1 });
    }
  });
}

function sparse(marks: Uint32Array, firstPrimitive: number): SparseLayer {
  const [pixels, primitives] = [new Uint32Array(marks.length), new Uint32Array(marks.length)];
  let count = 0;
  for (let at = 0; at < marks.length; at++) {
    if (marks[at] === 0) continue;
    pixels[count] = at;
    primitives[count++] = firstPrimitive + (marks[at] & 0xffff) + (marks[at] >>> 16) * BASE - 1;
  }
  return { pixels: pixels.subarray(0, count), primitives: primitives.subarray(0, count) };
}

/** WebGL has no `gl_PrimitiveID`. So the vertex shader's results are drawn again, with each corner carrying its primitive. */
function withUnsharedMesh<Result>(
  { context, geometry, workbench, loan, record }: HeldDraw,
  { vertices }: ClipMesh,
  { first, count }: Run,
  work: (draw: () => void) => Result,
): Result {
  const { gl, api } = context;
  const arrays = PAIRS.map(() => new Float32Array(count * record.corners * 2));
  for (let index = 0, to = 0; index < count; index++) {
    for (const vertex of geometry.cornersOf(first + index)) {
      for (let part = 0; part < 2; part++, to++) {
        arrays[0][to] = vertices[vertex * 6 + part];
        arrays[1][to] = vertices[vertex * 6 + 2 + part];
        arrays[2][to] = part === 0 ? (index + 1) % BASE : Math.floor((index + 1) / BASE);
        arrays[3][to] = vertices[vertex * 6 + 4 + part];
      }
    }
  }
  const [head, input, output, varying, color] =
    api === 2
      ? ['#version 300 es\n', 'in', 'out', 'out highp vec4 color; in', 'color']
      : ['', 'attribute', 'varying', 'varying', 'gl_FragColor'];
  const source = {
    vertex: `${head}${input} vec2 ${PAIRS.join()}; ${output} vec2 number;
      void main() { gl_Position = vec4(xy, zw); gl_PointSize = size.x; number = digits; }`,
    fragment: `${head}precision highp float; ${varying} vec2 number;
      void main() {
        vec2 whole = floor(number + 0.5), high = floor(whole / 256.0), low = whole - high * 256.0;
        ${color} = vec4(low.x, high.x, low.y, high.y) / 255.0;
      }`,
  };
  let result: Result;
  const run = (): void => {
    const taken = new Set<number>();
    while (taken.size < PAIRS.length) taken.add(spareLocation(context, taken));
    const locations = [...taken];
    const own = workbench.program(source, new Map(PAIRS.map((name, at) => [name, locations[at]])));
    if ('rejection' in own) throw new Error(`the driver refused a shader of Shadertap's own: ${own.rejection.log}`);
    gl.useProgram(own.program);
    loan.useViewports();
    const feeding = (at: number): Result =>
      at < PAIRS.length
        ? withPairs(context, locations[at], arrays[at], () => feeding(at + 1))
        : work(() => gl.drawArrays(LIST_MODES[record.mode], 0, count * record.corners));
    result = feeding(0);
  };
  if (gl.native) gl.native.withOwnVertexArray(run);
  else run();
  return result!;
}
