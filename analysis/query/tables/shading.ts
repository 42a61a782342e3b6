/** Runs the instrumented fragment shader over a band of pixels. */
import { invocationAt } from '../../../debugger/select/at-point.js';
import { runawayOnly } from '../../../debugger/select/goal.js';
import { range } from '../../../glsl-instrument/build.js';
import type { ColumnProgram } from '../../../glsl-instrument/columns.js';
import { encodeQuestion, OUTCOMES } from '../../../glsl-instrument/question.js';
import { readColumn } from '../../../glsl-instrument/table.js';
import type { Region, Run, Tests } from '../../../host-agent/protocol.js';
import type { Cells, Column } from '../types.js';
import type { Places } from './places.js';
import { counting } from './reader.js';
import { replaysOf, type ShaderColumns } from './shader-columns.js';

/** No variable can have this name. */
export const DISCARDED = 'is discarded';

/** A band's answers fill about so many vectors: enough to hide a round trip, and far from a GPU's watchdog. */
const BAND_VECTORS = 2 ** 19;

export interface Band {
  readonly region: Region;
  readonly tests: Tests;
  readonly primitives?: Run;
  readonly layer?: number;
  /** Whether a fragment that discards leaves its pixel. */
  readonly discards: boolean;
}

export function bandPixels(program: ColumnProgram | undefined): number {
  return BAND_VECTORS / (program ? Math.min(4, replaysOf(program) * program.table.pagesPerReplay) : 1);
}

export async function shade(
  shader: ShaderColumns,
  columns: readonly Column[],
  { region, tests, primitives, layer, discards }: Band,
): Promise<{ pixels: Places; cells: Map<string, Cells> }> {
  const { stage } = shader;
  const { draw, frameBudget, marked } = stage;
  const { dialect } = marked.shader;
  const program = shader.program(columns);
  const { table } = program;
  const area = { ...stage.fragments(region, primitives), tests, layer, outputs: table.pagesPerReplay };
  const id = await stage.compile(program);
  for (;;) {
    const loopLimit = frameBudget.limit;
    const replays = range(replaysOf(program)).map((replay) => {
      const question = {
        part: 'verdict',
        slot: replay * table.pagesPerReplay,
        loopLimit,
        filter: discards ? 'asShader' : 'none',
      } as const;
      return { [program.questionUniform]: encodeQuestion(question, dialect)[0] };
    });
    const answer = await draw.host.ask('peel', { draw: draw.id, program: id, area, replays });
    const pageCount = replays.length * table.pagesPerReplay;
    const size = answer.words.length / pageCount;
    const pixels = answer.pixels.length > 0 ? answer.pixels : counting(0, size / 4);
    const pages = range(pageCount).map((page) => answer.words.subarray(page * size, (page + 1) * size));
    const scalars = table.columns.map((_, column) => readColumn(table, column, pages, dialect));
    const [outcomes] = scalars;
    const runaway = outcomes.indexOf(OUTCOMES.runaway);
    if (runaway >= 0 && frameBudget.canGrow) {
      const pixel = [
        region.x + (pixels[runaway] % region.width),
        region.y + Math.floor(pixels[runaway] / region.width),
      ] as const;
      frameBudget.exceeded(loopLimit, (await invocationAt(stage, pixel, [runawayOnly(stage)]))?.isRunaway ?? false);
    }
    if (runaway >= 0 && frameBudget.limit > loopLimit) continue;
    const [discarded, hasEnded] = [new Uint8Array(outcomes.length), new Uint8Array(outcomes.length)];
    for (let row = 0; row < outcomes.length; row++) {
      discarded[row] = outcomes[row] === OUTCOMES.discarded ? 1 : 0;
      hasEnded[row] = outcomes[row] === OUTCOMES.runaway ? 0 : 1;
    }
    const cells = shader.decode(program, columns, scalars);
    return { pixels, cells: cells.set(DISCARDED, { channels: [discarded], known: [hasEnded] }) };
  }
}
