import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as z from 'zod';
import type { Rule } from '../analysis/checklist/rule.js';
import { RULES } from '../analysis/checklist/rules.js';
import { reportOnTrace } from '../analysis/report/build-report.js';
import type { Preview, Report, ToReport } from '../analysis/report/data.js';
import { reportPage } from '../analysis/report/page.js';
import { DebugError, displayPath } from '../debugger/errors.js';
import { writeFileWhole } from '../debugger/files/write-file.js';
import type { Job } from '../debugger/job.js';
import type { LaunchConfig } from '../debugger/launch-config.js';
import { programKind } from '../debugger/program-kind.js';
import { Trace } from '../debugger/traces/trace.js';
import { configOf, type TargetOptions } from './target-options.js';
import { withApplication } from './targets.js';
import { clearProgress, counted, printResult, PROGRESS, tableOf, tell } from './terminal.js';
import { recordTarget, type FrameRange } from './traces.js';

const [RECORDED_FRAMES, REPLAYED_FRAMES, SHOWN_FRAMES, SHOWN_CALLS] = [3, 10, 20, 3];

const ruleSchema = z.object({ name: z.string(), reason: z.string(), fix: z.string(), offenders: z.function() });

export interface ReportOptions extends TargetOptions {
  readonly output?: string;
  readonly frames?: FrameRange;
  readonly replayed?: number;
  readonly rules?: readonly string[];
}

/** An editor that starts this command with a channel gets the progress and the whole report through it. */
function tellEditor(message: ToReport): Promise<void> {
  return new Promise((sent) => process.send!(message, () => sent()));
}

const FOR_EDITOR: Job & { preview(preview: Preview): void } = {
  progress: (fraction, title) => void tellEditor({ kind: 'progress', fraction, title }),
  preview: (preview) => void tellEditor({ kind: 'preview', preview }),
};

export async function reportCommand(program: string, options: ReportOptions): Promise<number> {
  const config = configOf(program, options);
  const isForEditor = process.env.SHADERTAP_FOR_EDITOR !== undefined && process.send !== undefined;
  const job = isForEditor ? { ...FOR_EDITOR, isAddition: options.replayed !== 0 } : PROGRESS;
  const rules = [...RULES, ...(await Promise.all((options.rules ?? []).map(loadRules))).flat()];
  const isShader = programKind(config) === 'shader';
  const range =
    options.frames ?? (config.isGiven('frame') && !isShader ? ([config.frame, config.frame] as const) : undefined);
  const report = await withTraceOf(config, range ? range[1] + 1 : isShader ? 1 : RECORDED_FRAMES, (trace, playing) => {
    const [first, last] = range ?? [0, trace.frameCount - 1];
    const own = { ...job, first, last, replayed: options.replayed ?? REPLAYED_FRAMES, rules };
    trace.expectFrame(last);
    if (own.replayed > 0) return withApplication(playing, (player) => reportOnTrace(trace, player, own));
    if (trace.warning) tell(trace.warning);
    return reportOnTrace(trace, undefined, own);
  });
  clearProgress();
  if (options.output !== undefined) await writeFileWhole(options.output, reportPage(report));
  if (isForEditor) await tellEditor({ kind: 'report', report });
  else printResult(options, forPrograms(report), forPeople(report, options.output));
  return 0;
}

/** Anything but a trace is recorded first. */
export async function withTraceOf<Result>(
  config: LaunchConfig,
  frames: number,
  use: (trace: Trace, playing: LaunchConfig) => Promise<Result>,
): Promise<Result> {
  if (programKind(config) === 'trace') return use(new Trace(config.resolvePath(config.program)), config);
  const folder = mkdtempSync(join(tmpdir(), 'shadertap-'));
  try {
    const output = join(folder, 'recorded.sttrace');
    await recordTarget(config, { output, frames });
    const webRoot =
      config.webRoot ?? (/^https?:/i.test(config.program) ? '.' : dirname(config.resolvePath(config.program)));
    return await use(new Trace(output), { ...config, program: output, webRoot, frame: 0 });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function loadRules(path: string): Promise<Rule[]> {
  const loaded = (await import(pathToFileURL(resolve(path)).href).catch((error: Error) => {
    throw new DebugError(`Cannot load the rules in ${path}: ${error.message.split('\n')[0]}`);
  })) as { default?: unknown };
  const rules = [loaded.default].flat();
  if (rules.every((rule) => ruleSchema.safeParse(rule).success)) return rules as Rule[];
  throw new DebugError(
    `The default export of ${path} must be a rule, or a list of them: {name, reason, fix, offenders(frame)}.`,
  );
}

function notesOf(details: Report['details']): Set<string> {
  return new Set(details.flatMap(({ notes, draws }) => [...notes, ...draws.flatMap((draw) => draw.notes)]));
}

function forPrograms({ frames, findings, details, notes }: Report): object {
  const profile = details.map(({ frame, timing, draws }) => ({
    frame,
    method: timing?.method,
    draws: draws.map(({ call, program, raster, target, milliseconds, measure }, draw) => ({
      draw,
      call,
      program,
      raster,
      target,
      milliseconds,
      ...measure,
    })),
  }));
  return { frames, findings, profile, notes: [...notes, ...notesOf(details)] };
}

function forPeople({ frames, findings, details }: Report, output: string | undefined): string[] {
  const text = (value: number | undefined): string => (value === undefined ? '-' : String(Number(value.toFixed(2))));
  const rows = frames
    .slice(0, SHOWN_FRAMES)
    .map(({ frame, calls, draws, bytesUploaded, primitives, fragments, overdraw, textureFetches }) =>
      [
        frame,
        calls,
        draws,
        bytesUploaded,
        primitives.submitted,
        primitives.culled,
        primitives.degenerate,
        fragments.shaded,
        fragments.discarded,
        overdraw,
        textureFetches,
      ].map(text),
    );
  return [
    ...tableOf(
      [
        'frame',
        'calls',
        'draws',
        'uploaded',
        'primitives',
        'culled',
        'degenerate',
        'fragments',
        'discarded',
        'overdraw',
        'fetches',
      ],
      rows,
    ),
    ...(frames.length > SHOWN_FRAMES ? [`and ${counted(frames.length - SHOWN_FRAMES, 'frame')} more`] : []),
    ...notesOf(details),
    ...findings.flatMap(({ rule, reason, fix, calls, count }) => [
      ...['', `${rule}, ${counted(count, 'call')}: ${reason} ${fix}`],
      ...calls
        .slice(0, SHOWN_CALLS)
        .map(
          ({ frame, call, site }) =>
            `  frame ${frame}: ${call}${site ? `  ${isAbsolute(site.file) ? displayPath(site.file) : site.file}:${site.line}` : ''}`,
        ),
    ]),
    ...(findings.length === 0 ? ['', 'The checklist finds nothing.'] : []),
    ...(output === undefined ? [] : ['', `The whole report is in ${output}.`]),
  ];
}
