import type { Finding } from '../../../analysis/checklist/checklist.js';
import type { FrameDetail, Preview, Report } from '../../../analysis/report/data.js';

export function hasFrame({ details }: Preview, frame: number): boolean {
  return details.some((detail) => detail.frame === frame);
}

/** Adds what a replay has found, unless it is there already. */
export function merged(report: Report | undefined, later: Report): Report {
  if (!report) return later;
  if (later.details.every(({ frame }) => hasFrame(report, frame))) return report;
  return {
    ...withDraws(report, later),
    replayedOn: later.replayedOn,
    frames: report.frames.map((old) =>
      hasFrame(later, old.frame) ? later.frames.find(({ frame }) => frame === old.frame)! : old,
    ),
    findings: added(report.findings, later.findings),
  };
}

export function withDraws(report: Report, later: Preview): Report {
  const moved = (detail: FrameDetail): FrameDetail => ({
    ...detail,
    draws: detail.draws.map((draw) => ({
      ...draw,
      shaders: Object.fromEntries(
        Object.entries(draw.shaders).map(([stage, at]) => [stage, at + report.shaders.length]),
      ),
      panes: draw.panes.map(({ image, ...pane }) => ({
        ...pane,
        image: image === undefined ? undefined : image + report.images.length,
      })),
    })),
  });
  return {
    ...report,
    details: [...report.details, ...later.details.map(moved)],
    images: [...report.images, ...later.images],
    shaders: [...report.shaders, ...later.shaders],
  };
}

function added(findings: readonly Finding[], later: readonly Finding[]): Finding[] {
  const byRule = new Map(findings.map((finding) => [finding.rule, finding]));
  for (const finding of later) {
    const { calls = [], count = 0 } = byRule.get(finding.rule) ?? {};
    byRule.set(finding.rule, {
      ...finding,
      calls: [...calls, ...finding.calls].sort((a, b) => a.index - b.index),
      count: count + finding.count,
    });
  }
  return [...byRule.values()];
}
