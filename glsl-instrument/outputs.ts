import type { Variable } from '../glsl/tree.js';
import { allExpressions, variablesIn } from '../glsl/walk.js';
import type { MarkedShader } from './sites.js';

/** The outputs that a shader declares, and the built-in ones that it names. */
export function outputsOf(marked: MarkedShader): Variable[] {
  const used = usedOutputsOf(marked);
  return marked.shader.variables.filter(
    (variable) => used.includes(variable) || (variable.storage === 'output' && !variable.isBuiltin),
  );
}

export function usedOutputsOf({ shader, functions }: MarkedShader): Variable[] {
  const named = variablesIn(functions.flatMap(({ body }) => allExpressions(body)));
  return shader.variables.filter((variable) => variable.storage === 'output' && named.has(variable));
}
