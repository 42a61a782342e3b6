import { BOOL } from '../../glsl/types.js';
import { allStatements } from '../../glsl/walk.js';
import * as b from '../../glsl-instrument/build.js';
import { pointOf, type Invocation } from '../draw.js';
import { DebugError } from '../errors.js';
import type { Job } from '../job.js';
import type { Moment } from '../run/moment.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';
import { invocationShown } from '../select/at-point.js';
import { STATUS, type Sheet } from './sheet.js';
import { surveyAt, wholeSheet } from './survey.js';

/** Whether the stop is at the test of an `if` or a loop. */
export function isAtBranch({ frames, replayer }: Moment): boolean {
  const { site } = frames.at(-1)!;
  const statements = allStatements(replayer.stage.marked.shader.definition(site.function).body);
  return (
    site.kind === 'test' ||
    (site.hasTest && statements.some(({ kind, origin }) => kind === 'if' && origin === site.origin))
  );
}

/** The value of the current test in every invocation that comes to it. */
export async function branchSheet(moment: Moment, job: Job = {}): Promise<Sheet> {
  if (!isAtBranch(moment))
    throw new DebugError('Stop at an if, or at the test of a loop, to see which way each invocation goes.');
  const testValue = b.fresh('test', BOOL);
  const survey = await surveyAt(moment, [{ name: 'the test', expression: b.read(testValue) }], {
    ...moment.place,
    moment: 'tested',
    testValue,
  });
  return wholeSheet(moment.replayer.stage, survey, job, 'Evaluating the test');
}

/** Steps past the test, in the invocation nearest to the current one that goes that way. */
export async function followBranch(
  session: Session,
  { region, status, series }: Sheet,
  side: boolean,
): Promise<Stop | undefined> {
  const current: Invocation = session.run.invocation;
  const [x, y] = pointOf(current);
  let nearest = { index: -1, distance: Infinity };
  series[0].channels[0].forEach((value, index) => {
    if (status[index] !== STATUS.reached || (value !== 0) !== side) return;
    const distance = Math.hypot((index % region.width) - x, Math.floor(index / region.width) - y);
    if (distance < nearest.distance) nearest = { index, distance };
  });
  if (nearest.index < 0) throw new DebugError(`The test is ${side} in no invocation.`);
  await session.select(
    await invocationShown(
      session.stage,
      [nearest.index % region.width, Math.floor(nearest.index / region.width)],
      session.stop.moment.place.site,
    ),
  );
  return session.stepOver();
}
