import type { Input, TimelineCall } from '../../../analysis/report/data.js';

export interface Dependency extends Pick<Input, 'resource' | 'as'> {
  readonly producer: TimelineCall;
  readonly consumer: TimelineCall;
  /** 1 for what the chosen call reads itself, 2 for what those producers read, and so on. */
  readonly order: number;
}

export function directDependencies(
  calls: ReadonlyMap<number, TimelineCall>,
  consumer: TimelineCall,
  order: number,
): Dependency[] {
  return consumer.inputs.flatMap(({ resource, as, producers }) =>
    producers
      .filter((index) => calls.has(index))
      .map((index) => ({ resource, as, producer: calls.get(index)!, consumer, order })),
  );
}

export function dependenciesOf(
  calls: ReadonlyMap<number, TimelineCall>,
  chosen: TimelineCall,
  orders: number,
  isWanted: (one: Dependency) => boolean,
): Dependency[] {
  const found: Dependency[] = [];
  const seen = new Set([chosen]);
  for (let [order, consumers] = [1, [chosen]]; order <= orders && consumers.length > 0; order++) {
    const own = consumers.flatMap((consumer) => directDependencies(calls, consumer, order)).filter(isWanted);
    for (const one of own) found.push(one);
    consumers = own.map(({ producer }) => producer).filter((producer) => !seen.has(producer) && seen.add(producer));
  }
  return found;
}
