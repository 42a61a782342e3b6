/** Every nth case of a corpus, as all of them would take the suite past 20 minutes on two cores. `npm test -- --all` runs all. */
export function sampleOf(cases, nth) {
  return process.env.SHADERTAP_ALL_CASES ? cases : cases.filter((_, at) => at % nth === 0);
}
