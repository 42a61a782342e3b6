/** What the IDL does not say: which functions draw, and what their arguments mean. */
import type { GL } from '../context.js';
import type { Triple } from '../protocol.js';

/** One draw of a multi-draw, or the whole of any other. */
export interface DrawPart {
  /** The first vertex, or the byte offset of the first index. */
  readonly start: number;
  readonly count: number;
  readonly instances: number;
  readonly baseVertex: number;
  readonly baseInstance: number;
}

export interface DrawCall {
  readonly mode: number;
  readonly indexType?: number;
  readonly parts: readonly DrawPart[];
  readonly isMulti: boolean;
  readonly isInstanced: boolean;
  readonly hasBases: boolean;
  /** Set where the parts came from a buffer. */
  readonly isIndirect?: boolean;
  /** Set for a dispatch of a compute shader, which has no parts. */
  readonly groups?: Triple;
}

export function dispatchOf(groups: Triple): DrawCall {
  return { mode: 0, parts: [], isMulti: false, isInstanced: false, hasBases: false, groups };
}

type Role = keyof DrawPart | 'mode' | 'indexType' | 'hint';

const ARRAYS: Role[] = ['mode', 'start', 'count'];
const ELEMENTS: Role[] = ['mode', 'count', 'indexType', 'start'];

const SINGLE_DRAWS: Readonly<Record<string, readonly Role[]>> = {
  drawArrays: ARRAYS,
  drawElements: ELEMENTS,
  drawRangeElements: ['mode', 'hint', 'hint', 'count', 'indexType', 'start'],
  drawArraysInstanced: [...ARRAYS, 'instances'],
  drawElementsInstanced: [...ELEMENTS, 'instances'],
  drawArraysInstancedBaseInstance: [...ARRAYS, 'instances', 'baseInstance'],
  drawElementsInstancedBaseVertexBaseInstance: [...ELEMENTS, 'instances', 'baseVertex', 'baseInstance'],
};

/** A multi-draw takes a list and an offset into it for each of a part's numbers, and then the number of parts. */
function rolesOf(name: string): readonly Role[] | undefined {
  return SINGLE_DRAWS[name.replace(/^multiD/, 'd')];
}

function isShared(role: Role): role is 'mode' | 'indexType' {
  return role === 'mode' || role === 'indexType';
}

export function isDrawFunction(name: string): boolean {
  return rolesOf(name) !== undefined;
}

export function readDrawCall(name: string, args: readonly unknown[]): DrawCall {
  const roles = rolesOf(name)!;
  const isMulti = name.startsWith('multi');
  const rest = [...args];
  const next = (): number => Math.trunc(Number(rest.shift())) || 0;
  const lists: Partial<Record<Role, readonly number[]>> = {};
  for (const role of roles)
    lists[role] = isMulti && !isShared(role) ? Array.from(rest.shift() as Int32Array).slice(next()) : [next()];
  const partAt = (_: unknown, index: number): DrawPart => {
    const at = (role: Role, otherwise = 0): number => lists[role]?.[index] ?? otherwise;
    return {
      start: at('start'),
      count: Math.max(0, at('count')),
      instances: Math.max(0, at('instances', 1)),
      baseVertex: at('baseVertex'),
      baseInstance: at('baseInstance'),
    };
  };
  return {
    mode: lists.mode![0],
    indexType: lists.indexType?.[0],
    parts: Array.from({ length: isMulti ? Math.min(next(), lists.count!.length) : 1 }, partAt),
    isMulti,
    isInstanced: roles.includes('instances'),
    hasBases: roles.includes('baseInstance'),
  };
}

/** Calls the one function that takes such a draw. It is there, as it comes with the one that the application called. */
export function issueDrawCall(gl: GL, call: DrawCall): void {
  if (gl.native) return gl.native.issue(call);
  const { indexType, parts, isMulti, isInstanced, hasBases } = call;
  const bases = indexType === undefined ? 'BaseInstance' : 'BaseVertexBaseInstance';
  const name = [
    isMulti ? 'multiDraw' : 'draw',
    indexType === undefined ? 'Arrays' : 'Elements',
    isInstanced ? 'Instanced' : '',
    hasBases ? bases : '',
  ].join('');
  const args = rolesOf(name)!.flatMap((role): unknown[] => {
    if (isShared(role)) return [call[role]];
    const values = parts.map((part) => part[role as keyof DrawPart]);
    return isMulti ? [values, 0] : values;
  });
  (Reflect.get(gl, name) as (...values: unknown[]) => void)(...args, ...(isMulti ? [parts.length] : []));
}

export function indexBytes(gl: GL, indexType: number): number {
  return indexType === gl.UNSIGNED_INT ? 4 : indexType === gl.UNSIGNED_SHORT ? 2 : 1;
}
