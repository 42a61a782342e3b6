/** The vertices sorted by a number. Those that have none go last, and equal ones keep their order. */
export function sortedVertices(total: number, numberOf: (vertex: number) => number, direction: 1 | -1): Uint32Array {
  const keys = new Float64Array(total).map((_, vertex) => direction * numberOf(vertex));
  const all = new Uint32Array(total).map((_, vertex) => vertex);
  const known = all.filter((vertex) => !Number.isNaN(keys[vertex])).sort((a, b) => keys[a] - keys[b] || a - b);
  const unknown = all.filter((vertex) => Number.isNaN(keys[vertex]));
  all.set(known);
  all.set(unknown, known.length);
  return all;
}
