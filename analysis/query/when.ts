/** Decides `WHEN`: for a frame that has been, and draw by draw for one that is under way. */
import { range } from '../../glsl-instrument/build.js';
import type { Deciders } from '../../host-agent/protocol.js';
import { needsOf, tablesIn } from './language/needs.js';
import { fieldsOf, type Relation } from './language/scope.js';
import type { When } from './language/script.js';
import type { Runner } from './runner.js';
import { quoted } from './sql.js';
import { callColumns, callValues, questionsOf, type CallRow } from './tables/calls.js';
import { CALL_TABLES, tableNamed } from './tables/catalog.js';

/** A condition on the draw's number is tried on so many draws to come. */
const LOOK_AHEAD = 100;

export interface Verdict {
  readonly isChosen: boolean;
  /** No later draw before this one is chosen, if its deciders are the same as this one's. */
  readonly nextChance: number;
}

function names({ words }: When, ...some: string[]): boolean {
  return some.some((word) => words.has(word.toLowerCase()));
}

/** All that the conditions rest on, beside the draw's number. Undefined where that cannot be known ahead. */
export function decidersOf(conditions: readonly (When | undefined)[]): Deciders | undefined {
  const isForeseeable = (when: When | undefined): when is When =>
    when !== undefined &&
    !names(when, 'stateID', 'time') &&
    [...needsOf(when).values()].every(({ hasStar }) => !hasStar) &&
    tablesIn(when).filter(({ table_name: name }) => tableNamed(name!)).length === CALL_TABLES.length;
  if (!conditions.every(isForeseeable)) return undefined;
  return {
    ...questionsOf(conditions.map(needsOf)),
    hasArguments: conditions.some((when) => names(when, 'arguments')),
    hasDrawBefore: conditions.some((when) => names(when, 'CHANGED')),
  };
}

/** The `stateID`s of the calls that it chooses. */
export async function decide(
  runner: Runner,
  when: When,
  relations: ReadonlyMap<string, Relation>,
  head = '',
): Promise<Set<unknown>> {
  const result = await runner.run(
    when,
    relations,
    (sql) => `${head}SELECT stateID::DOUBLE FROM (${sql}) WHERE "$chosen"`,
  );
  return new Set((await result.getRows()).flat());
}

/** On the last of a frame's draws so far. A name that means nothing yet may still come. */
export async function verdictOn(
  runner: Runner,
  when: When,
  draws: readonly CallRow[],
  looksAhead: boolean,
): Promise<Verdict> {
  const call = draws.at(-1)!;
  const countsDraws = names(when, 'draw', 'blockID');
  const imagined = range(!looksAhead ? 0 : countsDraws ? LOOK_AHEAD : 1).map((at) => ({
    ...call,
    stateID: call.stateID + at + 1,
    draw: call.draw! + at + 1,
  }));
  const rows = [...draws.slice(-2), ...imagined];
  const relations = new Map<string, Relation>();
  const tables = CALL_TABLES.map((table) => {
    const columns = callColumns(table, needsOf(when).get(table)!, rows, []);
    const fields = fieldsOf(columns);
    relations.set(table, { table, fields, isBlank: true });
    return `${table}(${fields.map(({ sqlName }) => quoted(sqlName)).join()}) AS (${callValues(columns, rows)})`;
  });
  const chosen = await decide(runner, when, relations, `WITH ${tables.join()} `);
  const beyond = looksAhead && !countsDraws ? Number.MAX_SAFE_INTEGER : call.draw! + imagined.length + 1;
  return {
    isChosen: chosen.has(call.stateID),
    nextChance: imagined.find(({ stateID }) => chosen.has(stateID))?.draw ?? beyond,
  };
}
