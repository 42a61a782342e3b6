/** `npm test -- --all` runs every case. That can take the suite past 20 minutes on two cores. */
export const RUNS_ALL = Boolean(process.env.SHADERTAP_ALL_CASES);

/** Every nth case, unless all are run. */
export function sampleOf(cases, nth) {
  return RUNS_ALL ? cases : cases.filter((_, at) => at % nth === 0);
}
