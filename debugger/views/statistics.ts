import { isDefined, STATUS, type Series, type Sheet } from './sheet.js';

/** Of the finite values in the invocations that reach the place. With none, all three are NaN. */
export interface Statistics {
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly finite: number;
  readonly nan: number;
  readonly infinite: number;
  readonly undefined: number;
}

export function statisticsOf({ status }: Sheet, series: Series, channel: number): Statistics {
  const values = series.channels[channel];
  let [min, max, sum, finite, nan, infinite, lacking] = [Infinity, -Infinity, 0, 0, 0, 0, 0];
  for (let index = 0; index < values.length; index++) {
    if (status[index] !== STATUS.reached) continue;
    const value = values[index];
    if (!isDefined(series, channel, index)) lacking++;
    else if (Number.isNaN(value)) nan++;
    else if (!Number.isFinite(value)) infinite++;
    else {
      finite++;
      sum += value;
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  return {
    min: finite ? min : NaN,
    max: finite ? max : NaN,
    mean: sum / finite,
    finite,
    nan,
    infinite,
    undefined: lacking,
  };
}

/** The least and the greatest finite value over some channels, or 0 and 1 if there is none. */
export function automaticRange(statistics: readonly Statistics[]): [number, number] {
  const known = statistics.filter(({ finite }) => finite > 0);
  return known.length === 0
    ? [0, 1]
    : [Math.min(...known.map(({ min }) => min)), Math.max(...known.map(({ max }) => max))];
}

/** Counts the values from `low` to `high` in bins of equal width. The last bin holds `high` too. */
export function histogramOf(
  { status }: Sheet,
  series: Series,
  channel: number,
  [low, high]: readonly number[],
  bins: number,
): number[] {
  const values = series.channels[channel];
  const counts = Array<number>(bins).fill(0);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (status[index] !== STATUS.reached || !(value >= low && value <= high) || !isDefined(series, channel, index))
      continue;
    counts[Math.min(bins - 1, Math.floor(((value - low) / (high - low || 1)) * bins))]++;
  }
  return counts;
}

export function countByStatus({ status }: Sheet): number[] {
  const counts = Object.values(STATUS).map(() => 0);
  for (const code of status) counts[code]++;
  return counts;
}
