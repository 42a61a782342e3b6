/** A column's name may have dots and indices, as `lamps[1].tint` has. Which of them belong to it depends on the shader. */
import type { Expression } from './tree.js';

export type Step = string | number;

export interface Path {
  readonly steps: readonly Step[];
  /** The column reference that it begins with. */
  readonly root: Expression;
}

/** The field or the constant index that a node takes of its first child. */
export function stepOf({ type, children }: Expression): Step | undefined {
  const { value, type: valueType } = children?.[1]?.value ?? {};
  if (type === 'STRUCT_EXTRACT' && typeof value === 'string') return value;
  return type === 'ARRAY_EXTRACT' && valueType?.id === 'INTEGER' ? (value as number) : undefined;
}

export function pathOf(node: Expression): Path | undefined {
  if (node.class === 'COLUMN_REF') return { steps: node.column_names!, root: node };
  const step = stepOf(node);
  const before = step === undefined ? undefined : pathOf(node.children![0]);
  return before && { ...before, steps: [...before.steps, step!] };
}

export function hasLine(step: Step): boolean {
  return /:\d+(@\d+)*(#\d+)?$/.test(String(step));
}

/** The names that the steps may begin with, shortest first, each with the steps that it leaves. A line ends a name. */
export function readingsOf(steps: readonly Step[]): { name: string; rest: readonly Step[] }[] {
  if (typeof steps[0] !== 'string') return [];
  const all = steps.map((_, last) => ({
    name: steps
      .slice(0, last + 1)
      .map((step, at) => (typeof step === 'number' ? `[${step}]` : at > 0 ? `.${step}` : step))
      .join(''),
    rest: steps.slice(last + 1),
  }));
  const line = steps.findIndex(hasLine);
  return line < 0 ? all : [all[line]];
}
