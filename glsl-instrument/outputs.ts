import type { Variable } from '../glsl/tree.js';
import { allExpressions, variablesIn } from '../glsl/walk.js';
import type { MarkedShader } from './sites.js';

/** The outputs that a shader declares, and the built-in ones that it names. */
export function outputsOf({ shader, functions }: MarkedShader): Variable[] {
  const named = variablesIn(functions.flatMap(({ body }) => allExpressions(body)));
  return shader.variables.filter(
    (variable) => variable.storage === 'output' && (!variable.isBuiltin || named.has(variable)),
  );
}
