import { DebugError } from '../errors.js';
import type { Job } from '../job.js';
import type { Moment } from '../run/moment.js';
import { automaticLook } from './paint.js';
import { encodePng } from './png.js';
import { STATUS } from './sheet.js';
import { countByStatus } from './statistics.js';
import { watchImage } from './survey.js';

const LONGEST_SIDE = 160;

export async function thumbnailOf(
  moment: Moment,
  expression: string,
  job: Job,
): Promise<{ png: Buffer; caption: string }> {
  if (moment.replayer.stage.stage !== 'fragment')
    throw new DebugError('A vertex shader has no frame to show a value over.');
  const sheet = await watchImage(moment, expression, job);
  const [series] = sheet.series;
  const look = automaticLook(sheet, series);
  const [low, high] = look.range.map((value) => Number(value.toPrecision(4)));
  const reached = countByStatus(sheet)[STATUS.reached].toLocaleString('en');
  return {
    png: await encodePng(sheet, series, look, LONGEST_SIDE),
    caption: `From ${low} to ${high}, in ${reached} fragments`,
  };
}
