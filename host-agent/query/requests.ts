/** What queries ask about a held draw. */
import { setEnabled } from '../context.js';
import { readDepthOrStencil } from '../inspect/depth-reader.js';
import { samplersOf, type SamplerUse } from '../inspect/samplers.js';
import { isReadable, layersOf, readTexture } from '../inspect/texture-reader.js';
import { valueText } from '../inspect/value-text.js';
import { invocationCount, PLAIN_PROGRAM, type Handlers, type Region } from '../protocol.js';
import type { HeldDraw } from '../replay/held-draw.js';
import { replay } from '../replay/replayer.js';
import type { Target } from '../replay/targets.js';
import type { QueryExchanges } from './exchanges.js';
import { globalNames, readGlobals } from './globals.js';
import { coverage, owners } from './marks.js';
import { StateReader } from './readings.js';

type Holding = <Result>(draw: number, work: (held: HeldDraw) => Result) => Result;

/** @param looking As `holding`, with the state left as the application has it. */
export function queryRequests(holding: Holding, looking: Holding): Handlers<QueryExchanges> {
  return {
    coverage: ({ draw, text, primitives }) => holding(draw, (held) => coverage(held, text, primitives)),
    owners: (request) => holding(request.draw, (held) => ({ layers: owners(held, request) })),
    peel: ({ draw, program, area, replays }) =>
      holding(draw, (held) => withoutGaps(replay(held, program, area, replays).words, invocationCount(area))),
    outcome: ({ draw, aspect }) =>
      holding(draw, (held) => {
        const { size, hasDepth, hasStencil, knowsDepth, depthFormat } = held.backdrop;
        const copyDepth = (target: Target, region: Region): void => drawOntoDepth(held, target, region);
        const after = { name: 'the target', size, hasDepth, hasStencil, knowsDepth, depthFormat, copyDepth };
        return readDepthOrStencil(held.loan, after, aspect);
      }),
    samplers: ({ draw }) =>
      holding(draw, (held) => ({
        samplers: readableSamplers(held).map((use) => ({
          name: use.name,
          unit: use.unit,
          texture: valueText(use.texture, held.context.names),
          layers: layersOf(held.context, use),
        })),
      })),
    texels: ({ draw, sampler, layer }) =>
      holding(draw, (held) =>
        readTexture(
          held.context,
          readableSamplers(held).find(({ name }) => name === sampler)!,
          layer,
        ),
      ),
    readings: ({ draw, questions }) =>
      looking(draw, ({ context, record, loan, uniforms }) => {
        const reader = new StateReader(context);
        const [state, globals] = [reader.read(questions.state, uniforms), readGlobals(questions.globals)];
        reader.noteUniforms(loan.program!);
        return {
          calls: [{ name: record.isIndexed ? 'drawElements' : 'drawArrays', args: '', state, globals }],
          stateNames: [...reader.names],
          globalNames: questions.globals.length > 0 ? globalNames() : [],
        };
      }),
  };
}

function readableSamplers({ context, loan }: HeldDraw): SamplerUse[] {
  return samplersOf(context, loan.program!).filter(
    (use) => use.texture && isReadable(use) && context.images.shapeOf(use.texture),
  );
}

/** A pixel has a fragment if the first word of its answer is not 0. */
function withoutGaps(all: Uint32Array, size: number): QueryExchanges['peel'][1] {
  const places = new Uint32Array(size);
  let count = 0;
  for (let pixel = 0; pixel < size; pixel++) if (all[pixel * 4] !== 0) places[count++] = pixel;
  if (count === size) return { pixels: new Uint32Array(), words: all };
  let to = 0;
  for (let page = 0; page < all.length; page += size * 4) {
    for (let row = 0; row < count; row++) {
      const from = page + places[row] * 4;
      for (let word = 0; word < 4; word++) all[to++] = all[from + word];
    }
  }
  return { pixels: places.subarray(0, count), words: all.subarray(0, to) };
}

function drawOntoDepth(held: HeldDraw, target: Target, region: Region): void {
  const { loan, backdrop, record } = held;
  const { gl } = loan;
  backdrop.copyDepth(target, region);
  const tests = [
    [gl.DEPTH_TEST, record.tests.depth],
    [gl.STENCIL_TEST, record.tests.stencil],
    [gl.SCISSOR_TEST, record.tests.scissor],
  ] as const;
  for (const [test, isOn] of tests) setEnabled(gl, test, isOn);
  loan.scissorWithin(region);
  loan.useDepthAndStencilMasks();
  gl.colorMask(false, false, false, false);
  held.draw(held.use(PLAIN_PROGRAM));
  loan.openMasks();
  for (const [test] of tests) gl.disable(test);
}
