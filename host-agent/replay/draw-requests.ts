import { expectNoError } from '../context.js';
import type { DrawExchanges, Handlers, UniformValues } from '../protocol.js';
import { queryRequests } from '../query/requests.js';
import { originSetter, type HeldDraw } from './held-draw.js';
import { discardFragments } from './invocations.js';
import { replay } from './replayer.js';

/** The requests about a held draw, which are the same whatever made it. */
export function drawRequests(current: () => HeldDraw | undefined): Handlers<DrawExchanges> {
  function looking<Result>(draw: number, work: (held: HeldDraw) => Result): Result {
    const held = current();
    if (held?.record.id !== draw) throw new Error('this draw is no longer held');
    return work(held);
  }
  const holding: typeof looking = (draw, work) => looking(draw, (held) => held.loan.run(() => work(held)));
  return {
    ...queryRequests(holding, looking),
    compile: ({ draw, program, source }) => holding(draw, (held) => ({ rejection: held.compile(program, source) })),
    release({ program }) {
      current()?.release(program);
      return {};
    },
    replay: ({ draw, program, area, replays }) => holding(draw, (held) => replay(held, program, area, replays)),
    count: ({ draw, program }) =>
      holding(draw, (held) => ({ count: held.context.gl.native!.countPrimitives(wholeDraw(held, program, {})) })),
    memory: ({ draw, program, uniforms }) =>
      holding(draw, (held) => {
        let contents: Uint8Array[] = [];
        wholeDraw(held, program, uniforms, () => (contents = held.memory!.read()))();
        return { contents };
      }),
    total: ({ draw, program, area, uniforms }) =>
      holding(draw, (held) => {
        const numbers = new Float32Array(replay(held, program, area, [uniforms]).words.buffer);
        const total = { sums: [0, 0, 0, 0], covered: 0 };
        for (let at = 0; at < numbers.length; at++) total.sums[at & 3] += numbers[at];
        for (let at = 0; at < numbers.length; at += 4) total.covered += Number(numbers[at] > 0);
        return total;
      }),
    assembly: ({ draw }) =>
      holding(draw, ({ geometry, record: { primitiveCount, corners } }) => {
        const vertices = new Uint32Array(primitiveCount * corners);
        for (let primitive = 0; primitive < primitiveCount; primitive++)
          vertices.set(geometry.cornersOf(primitive), primitive * corners);
        return { vertices };
      }),
    corners: ({ draw, primitive }) => holding(draw, ({ geometry }) => ({ vertices: geometry.cornersOf(primitive) })),
    vertex: ({ draw, index }) => holding(draw, ({ geometry }) => geometry.placeOf(index)),
  };
}

/** Gives the function that runs all of the draw with no fragments, calls `look`, and puts memory back. */
function wholeDraw(held: HeldDraw, id: number, uniforms: UniformValues, look?: () => void): () => void {
  const program = held.use(id);
  program.setUniforms(uniforms);
  discardFragments(held);
  return () => {
    held.geometry.drawPrimitives(undefined, originSetter(program));
    look?.();
    held.memory?.restore();
    expectNoError(held.context.gl, 'replaying the draw');
  };
}
