import type { DrawExchanges, Handlers } from '../protocol.js';
import type { HeldDraw } from './held-draw.js';
import { replay } from './replayer.js';

/** The requests about a held draw, which are the same whatever made it. */
export function drawRequests(current: () => HeldDraw | undefined): Handlers<DrawExchanges> {
  function holding<Result>(draw: number, work: (held: HeldDraw) => Result): Result {
    const held = current();
    if (held?.record.id !== draw) throw new Error('this draw is no longer held');
    return held.loan.run(() => work(held));
  }
  return {
    compile: ({ draw, program, source }) => holding(draw, (held) => ({ rejection: held.compile(program, source) })),
    release({ program }) {
      current()?.release(program);
      return {};
    },
    replay: ({ draw, program, area, replays }) =>
      holding(draw, (held) => ({ words: replay(held, program, area, replays) })),
    corners: ({ draw, primitive }) => holding(draw, ({ geometry }) => ({ vertices: geometry.cornersOf(primitive) })),
    vertex: ({ draw, index }) => holding(draw, ({ geometry }) => geometry.placeOf(index)),
  };
}
