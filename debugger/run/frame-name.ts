import type { Site } from '../../glsl-instrument/sites.js';

/** The function, and the iteration of each loop around the site. */
export function frameName(site: Site, iterations: readonly number[]): string {
  const { name } = site.function;
  if (iterations.length === 0) return name;
  const innermost = site.loops.at(-1)!;
  const isBefore = innermost.test === site && innermost.form !== 'do';
  const texts = iterations.map(
    (iteration, index) => `${isBefore && index === iterations.length - 1 ? 'before ' : ''}iteration ${iteration}`,
  );
  return `${name} (${texts.join(' › ')})`;
}
