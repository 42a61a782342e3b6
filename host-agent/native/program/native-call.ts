import type { Call } from '../../intercept/interceptor.js';
import { ARRAY_OF } from '../../uniforms.js';
import type { NativeArgument, NativeCalls, NativeFunction } from '../registry.js';
import type { NativeType } from '../../trace/registry.js';

const TYPE_NAMES: Record<NativeType, string> = {
  ...{ v: 'GLvoid', f: 'GLfloat', d: 'GLdouble', p: 'GLvoid *', P: 'GLvoid *', l: 'GLint64', i: 'GLint', u: 'GLuint' },
  ...{ h: 'GLshort', H: 'GLushort', c: 'GLbyte', C: 'GLubyte', E: 'GLenum', M: 'GLbitfield', B: 'GLboolean' },
};
const MOST_NUMBERS = 65_536;

/** A call's arguments for the user to see and to edit. A uniform's values are fetched from behind their pointer. */
export function shownArguments(
  { coreName, parameters }: NativeFunction,
  given: readonly NativeArgument[],
  calls: NativeCalls,
): Pick<Call, 'args' | 'parameters'> {
  const named = parameters.map(({ name, type }) => ({ name, type: TYPE_NAMES[type] }));
  const [, isMatrix, columns, rows = isMatrix ? columns : 1, scalar] =
    /^glUniform(Matrix)?(\d)(?:x(\d))?(f|d|i|ui)v$/.exec(coreName) ?? [];
  const length = Number(columns) * Number(rows) * Number(given[1]);
  if (
    ArrayBuffer.isView(given.at(-1)) ||
    !(length > 0 && length <= MOST_NUMBERS) ||
    Number(given[0]) < 0 ||
    !given.at(-1)
  )
    return { args: [...given], parameters: named };
  const values = new ARRAY_OF[scalar as 'f'](length);
  calls.read(Number(given.at(-1)), values);
  return { args: given.with(-1, values), parameters: named.with(-1, { name: 'value', type: values.constructor.name }) };
}
