import type { Finding } from '../../../analysis/checklist/checklist.js';
import type { FrameDetail, Report } from '../../../analysis/report/data.js';

/** Adds the frames that were replayed for a later report. */
export function merged(report: Report | undefined, later: Report): Report {
  if (!report) return later;
  const isNew = (frame: number): boolean => later.details.some((detail) => detail.frame === frame);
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
    replayedOn: later.replayedOn,
    frames: report.frames.map((old) =>
      isNew(old.frame) ? later.frames.find(({ frame }) => frame === old.frame)! : old,
    ),
    details: [...report.details.filter(({ frame }) => !isNew(frame)), ...later.details.map(moved)],
    findings: withMeasured(report.findings, later.findings, isNew),
    images: [...report.images, ...later.images],
    shaders: [...report.shaders, ...later.shaders],
  };
}

/** A replay adds only what it has measured of the frame's draws. The first report saw the whole trace, and knows the rest better. */
function withMeasured(
  findings: readonly Finding[],
  later: readonly Finding[],
  isNew: (frame: number) => boolean,
): Finding[] {
  const byRule = new Map(findings.map((finding) => [finding.rule, finding]));
  for (const finding of later) {
    const { calls: known = [], count = 0 } = byRule.get(finding.rule) ?? {};
    const added = finding.calls.filter(
      ({ frame, draw, index }) => draw !== undefined && isNew(frame) && !known.some((one) => one.index === index),
    );
    if (added.length > 0 && known.length === count)
      byRule.set(finding.rule, { ...finding, calls: [...known, ...added], count: count + added.length });
  }
  return [...byRule.values()];
}
