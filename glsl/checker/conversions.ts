/** GLSL ES converts nothing by itself, which makes `1` for `1.0` its commonest mistake. */
import type { Edit, FaultDetails } from '../errors.js';
import { integerValue } from '../lexer.js';
import { textOf } from '../source.js';
import type { Expression } from '../tree.js';
import { FLOAT, INT, type Type } from '../types.js';

/** The type that it has once the fix is applied. */
export function floated(type: Type): Type {
  return type === INT ? FLOAT : type;
}

export function floatFix(nodes: readonly Expression[]): FaultDetails {
  const edits = nodes.filter(({ type, span }) => type === INT && span).map(floatEdit);
  if (edits.length === 0) return {};
  const title = edits.length === 1 ? `Change to ${edits[0].text}` : 'Make the integers floats';
  return { fixes: [{ title, edits }] };
}

function floatEdit({ span }: Expression): Edit {
  const text = textOf(span!);
  const [, sign, digits] = /^([-+]?)(\w+)$/.exec(text) ?? [];
  const value = digits === undefined ? undefined : integerValue(digits);
  return { span: span!, text: value === undefined ? `float(${text})` : `${sign}${value}.0` };
}
