import type { Shader } from '../glsl/shader.js';
import { INT } from '../glsl/types.js';
import * as b from './build.js';
import { printProgram } from './print-program.js';
import { guardLoops } from './rewriters/guard-loops.js';

/** The shader with nothing added but a limit on its loops. It stands in where the driver refuses an endless one. */
export function buildGuarded(shader: Shader, loopLimit: number): string {
  const budget = b.fresh('budget', INT, { initializer: b.read(loopLimit) });
  const functions = shader
    .reachableFrom([shader.main])
    .map((symbol) => shader.definition(symbol))
    .map((definition) => ({ ...definition, body: guardLoops(definition.body, budget) }));
  return printProgram({ shader, main: [b.run(b.call(shader.main))], functions, keepsOutputs: true }).text;
}
