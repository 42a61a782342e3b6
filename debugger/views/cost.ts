import { startOf, textOf } from '../../glsl/source.js';
import { buildCostCensus } from '../../glsl-instrument/cost-census.js';
import type { Job } from '../job.js';
import type { StageReplayer } from '../stage-replayer.js';
import { scan } from './scan.js';
import { paste, STATUS, type Sheet } from './sheet.js';
import { wholeRegion } from './survey.js';

export interface LineCost {
  readonly path: string;
  readonly line: number;
  readonly text: string;
  /** Of its busiest statement or test, over all invocations. */
  readonly executions: number;
}

export interface Cost {
  readonly invocations: number;
  readonly lines: readonly LineCost[];
  readonly samplers: readonly { readonly name: string; readonly lookUps: number }[];
  /** The statements and tests that each invocation runs. */
  readonly sheet: Sheet;
}

export async function costOf(stage: StageReplayer, job: Job = {}): Promise<Cost> {
  const { segments, sites } = stage.marked;
  const program = buildCostCensus(stage.marked);
  const region = wholeRegion(stage);
  const status = new Uint8Array(region.width * region.height);
  const steps = new Int32Array(status.length);
  const totals = program.table.columns.slice(1).map(() => 0);
  const isWork = ({ kind, isSilent }: (typeof sites)[number]): boolean =>
    !isSilent && kind !== 'end' && kind !== 'discarded';
  const weights = segments.map((segment) => segment.sites.filter(isWork).length);
  for await (const part of scan(stage, { program }, job, 'Counting executions')) {
    const tileSteps = new Int32Array(part.status.length);
    part.columns.slice(1).forEach((counts, column) => {
      const weight = weights[column] ?? 0;
      for (let index = 0; index < counts.length; index++) {
        totals[column] += counts[index];
        tileSteps[index] += counts[index] * weight;
      }
    });
    // A discarded fragment had its cost too.
    paste(
      status,
      region,
      part.status.map((code, index) => (tileSteps[index] > 0 && code !== STATUS.unfinished ? STATUS.reached : code)),
      part.tile.region,
    );
    paste(steps, region, tileSteps, part.tile.region);
  }

  // A file that is included twice has two sites for each statement, and they add up.
  const byStatement = new Map<string, LineCost>();
  for (const { origin, segment, kind } of sites.filter((site) => site.kind !== 'end' && site.kind !== 'discarded')) {
    const { file, start } = origin.span;
    const { line } = startOf(origin.span);
    const text = textOf({
      file,
      start: file.lineStarts[line - 1],
      end: file.lineStarts[line] ?? file.text.length,
    }).trim();
    const key = `${file.path} ${start} ${kind}`;
    byStatement.set(key, {
      path: file.path,
      line,
      text,
      executions: (byStatement.get(key)?.executions ?? 0) + totals[segment.id],
    });
  }
  const busiestLast = [...byStatement.values()].sort((a, b) => a.executions - b.executions);
  const lines = [...new Map(busiestLast.map((cost) => [`${cost.path} ${cost.line}`, cost])).values()].sort(
    (a, b) => b.executions - a.executions || a.line - b.line,
  );
  const words = new Set(
    stage.marked.shader.source.tokens.filter(({ span }) => !span.file.generated).map(({ text }) => text),
  );
  const samplers = program.samplers
    .map((name, index) => ({ name, lookUps: totals[segments.length + index] }))
    .filter(({ name, lookUps }) => lookUps > 0 || words.has(name.replace(/\W.*/, '')));
  const sheet = {
    region,
    status,
    series: [{ name: 'steps', type: { name: 'int', scalar: 'int' }, channels: [steps] }],
  } as const;
  return { invocations: status.reduce((sum, code) => sum + Number(code !== STATUS.absent), 0), lines, samplers, sheet };
}
