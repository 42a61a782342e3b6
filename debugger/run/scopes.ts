import { visibleLocals } from '../../glsl/checker/scope.js';
import type { Variable } from '../../glsl/tree.js';
import { outputsOf } from '../../glsl-instrument/outputs.js';
import { variableIn } from './evaluate.js';
import type { Moment } from './moment.js';
import type { Value } from './value.js';

export interface Scope {
  readonly name: 'Locals' | 'Globals' | 'Inputs' | 'Outputs' | 'Uniforms' | 'Buffers' | 'Shared' | 'Built-ins';
  values(): Promise<Value[]>;
}

/** The variables of a frame, in groups. Only Locals is listed when empty. */
export function scopesOf(moment: Moment, frame: number, returned: readonly Value[] = []): Scope[] {
  const { marked } = moment.replayer.stage;
  const own = marked.shader.variables.filter(({ isBuiltin }) => !isBuiltin);
  const stored = (storage: Variable['storage']): Variable[] => own.filter((variable) => variable.storage === storage);
  const entryOutputs = marked.shader.definition(marked.entry).parameters.filter(({ direction }) => direction !== 'in');
  const builtins = marked.shader.variables.filter(
    (variable) =>
      variable.isBuiltin && !variable.isConst && variable.storage !== 'output' && moment.constants.isListed(variable),
  );
  const groups: [Scope['name'], Variable[]][] = [
    ['Globals', stored('global')],
    ['Inputs', stored('input').filter(isUsers)],
    // A generated `main` writes the real output only after the last step.
    ['Outputs', marked.entry === marked.shader.main ? outputsOf(marked) : entryOutputs],
    ['Uniforms', stored('uniform')],
    ['Buffers', stored('buffer')],
    ['Shared', stored('shared')],
    ['Built-ins', builtins],
  ];
  const locals = visibleLocals(moment.frames[frame].site.origin.locals);
  return [
    {
      name: 'Locals',
      values: async () => [
        ...returned,
        ...(await Promise.all(locals.map((local) => variableIn(moment, local, frame)))),
      ],
    },
    ...groups
      .filter(([, variables]) => variables.length > 0)
      .map(([name, variables]) => ({
        name,
        values: () => Promise.resolve(variables.map((variable) => moment.value(variable))),
      })),
  ];
}

function isUsers({ name }: Variable): boolean {
  return !name.startsWith('shadertap');
}
