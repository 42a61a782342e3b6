import { text } from 'node:stream/consumers';
import { afterAll, beforeAll } from 'vitest';
import { QueryEngine } from '../../analysis/query/engine.js';
import { asJson } from '../../analysis/query/formats.js';
import { ApplicationSession } from '../../debugger/application/application-session.js';
import { parseLaunchConfig } from '../../debugger/launch-config.js';
import { queryMethods } from '../../panel/query-methods.js';

/** Gives `rows(source, gql)`, on one engine for a group of tests. The notes are on the array. */
export function useQueries(megabytes) {
  let engine;
  beforeAll(async () => (engine = await QueryEngine.open(megabytes)));
  afterAll(() => engine.close());
  return async (source, gql, options) => {
    const { result } = await engine.run(await engine.parse(gql), source, options);
    return Object.defineProperty(JSON.parse(await text(asJson(result))), 'notes', { value: result.notes });
  };
}

/** An application or a trace, stopped where the fields say. `said` takes its output and our warnings. */
export async function paused(fields, said = []) {
  const [tell, quiet] = [(line) => said.push(line), () => {}];
  const listener = { warn: tell, output: tell, inform: quiet, log: quiet, running: quiet, interrupted: quiet };
  const application = await ApplicationSession.open(parseLaunchConfig({ headless: true, ...fields }, tell), listener);
  await application.start();
  return application;
}

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Rows come in no promised order. */
export const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** Each pixel of the columns from `left` up to `right`, in a frame so high. */
export const pixelsIn = (left, right, height) =>
  range(height).flatMap((y) => range(right - left).map((x) => [left + x, y]));

/** The panel's query methods, with no adapter around them. */
export const methodsFor = (debuggee) =>
  queryMethods({ debuggee, watches: () => [], move: async (move) => void (await move()) });

export const numbersOf = ({ columns }, name) => [...columns.find((column) => column.name === name).channels[0]];
