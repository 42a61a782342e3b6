import { stageName, type Stage } from '../glsl/dialect.js';
import { stagesIn, type DrawStage } from '../debugger/draw.js';
import { DebugError, placeText } from '../debugger/errors.js';
import { describeLoop, loopHistogram, loopsOf } from '../debugger/views/loops.js';
import { EXITS } from '../glsl-instrument/loop-census.js';
import { configOf, type TargetOptions } from './target-options.js';
import { printResult, PROGRESS, tell } from './terminal.js';
import { forEachTarget } from './targets.js';
import { addBars, entriesOf, type LoopBar } from '../debugger/views/loop-bars.js';

const MOST_ROWS = 32;
const BAR_WIDTH = 40;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

export async function loopsCommand(program: string, options: TargetOptions): Promise<number> {
  const byPlace = new Map<string, ReturnType<typeof describeLoop> & { bars: readonly LoopBar[] }>();
  const [searched, looping] = [new Set<Stage>(), new Set<Stage>()];
  await forEachTarget(configOf(program, options), async (target) => {
    const stage = await target.replayer();
    searched.add(stage.stage);
    for (const [name] of stagesIn(target.draw.stages).filter(([, own]) => hasLoops(own))) looping.add(name);
    const seen = new Set<string>();
    for (const loop of loopsOf(stage.marked)) {
      const described = describeLoop(loop);
      // A macro or a second inclusion can put several loops at one place. An application's draws add up.
      let key = placeText(described);
      while (seen.has(key)) key += '+';
      seen.add(key);
      const { bars } = await loopHistogram(stage, loop, PROGRESS);
      byPlace.set(key, { ...described, bars: addBars(byPlace.get(key)?.bars ?? [], bars) });
    }
  });
  const loops = [...byPlace.values()];
  for (const { path, line } of loops.filter(({ bars }) => bars.some(({ exits }) => exits.limit > 0))) {
    tell(
      `${placeText({ path, line })}: some entries had not ended when they were cut off, and are counted as far as they came.`,
    );
  }
  const forPrograms = loops.map(({ path, line, bars }) => ({
    file: path,
    line,
    histogram: Object.fromEntries(bars.map((bar) => [bar.iterations, entriesOf([bar])])),
  }));
  const forPeople = loops.flatMap(({ path, line, text, bars }) => [
    `${placeText({ path, line })}: ${text}`,
    ...chart(bars).map((row) => `  ${row}`),
    '',
  ]);
  printResult(options, forPrograms, loops.length > 0 ? forPeople.slice(0, -1) : [whyNone(searched, looping)]);
  return 0;
}

function hasLoops(stage: DrawStage): boolean {
  try {
    return !stage.isGenerated && loopsOf(stage.marked).length > 0;
  } catch (error) {
    // A stage that cannot be read has none that could be counted.
    if (error instanceof DebugError) return false;
    throw error;
  }
}

function whyNone(searched: ReadonlySet<Stage>, looping: ReadonlySet<Stage>): string {
  if (searched.size === 0) return 'No draw has a shader whose loops could be counted.';
  const hints = [...looping].map((stage) => ` The ${stageName(stage)} shader has some: add --stage ${stage}.`);
  return `There are no loops in the ${[...searched].map(stageName).join(' or the ')} shader.${hints.join('')}`;
}

function chart(bars: readonly LoopBar[]): string[] {
  if (bars.length === 0) return ['never entered'];
  const entries = entriesOf(bars);
  const mean = sum(bars.map((bar) => bar.iterations * entriesOf([bar]))) / entries;
  const exits = EXITS.map((exit) => [exit, sum(bars.map((bar) => bar.exits[exit]))] as const).filter(
    ([, count]) => count > 0,
  );
  const [first, last] = [bars[0].iterations, bars.at(-1)!.iterations];
  const width = Math.ceil((last - first + 1) / MOST_ROWS);
  const rows = Array.from({ length: Math.floor((last - first) / width) + 1 }, (_, row) => {
    const [low, high] = [first + row * width, Math.min(first + (row + 1) * width - 1, last)];
    return {
      label: low === high ? `${low}` : `${low}-${high}`,
      count: entriesOf(bars.filter(({ iterations }) => iterations >= low && iterations <= high)),
    };
  });
  const tallest = Math.max(...rows.map(({ count }) => count));
  return [
    `${entries} entries, ${Number(mean.toFixed(2))} iterations on average; left by ${exits.map(([exit, count]) => `${exit} ${count}`).join(', ')}`,
    'iterations  entries',
    ...rows.map(({ label, count }) =>
      `${label.padStart(10)}  ${String(count).padStart(7)} ${'█'.repeat(Math.ceil((count / tallest) * BAR_WIDTH))}`.trimEnd(),
    ),
  ];
}
