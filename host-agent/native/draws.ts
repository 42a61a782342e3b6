/** What the registry does not say: what the arguments of each native draw mean, and how any draw is made again. */
import { dispatchOf, type DrawCall, type DrawPart } from '../intercept/draw-call.js';
import { readBuffer } from './adapter.js';
import { C, type NativeDriver } from './driver.js';
import type { NativeFunction } from './registry.js';

const UNREADABLE: readonly [RegExp, string][] = [
  [/^glCallList/, 'this draw is a display list, whose calls OpenGL does not reveal, so it cannot be debugged'],
  [/TransformFeedback/, 'this draw takes its count from a transform feedback object, which cannot be asked for it'],
  [/IndirectCount|^glRectx|GroupSize/, 'Shadertap cannot replay this kind of draw'],
];

/** The registry's parameter names for each part of a draw. */
const NAMES: Record<keyof DrawPart, readonly string[]> = {
  start: ['first', 'indices'],
  count: ['count'],
  instances: ['instancecount', 'primcount'],
  baseVertex: ['basevertex'],
  baseInstance: ['baseinstance'],
};

export function readNativeDraw(
  driver: NativeDriver,
  { coreName, parameters }: NativeFunction,
  args: readonly unknown[],
): DrawCall {
  const refusal = UNREADABLE.find(([pattern]) => pattern.test(coreName));
  if (refusal) throw new Error(refusal[1]);
  const given = (...names: readonly string[]): number | undefined => {
    const index = parameters.findIndex(({ name }) => names.includes(name));
    return index < 0 ? undefined : ArrayBuffer.isView(args[index]) ? 0 : Number(args[index]);
  };
  const isMulti = coreName.startsWith('glMulti');
  const [mode = C.POINTS, indexType] = [given('mode'), given('type')];
  const common = { mode, indexType, isMulti, isInstanced: true, hasBases: true };
  const length = isMulti ? given('drawcount', 'primcount')! : 1;
  if (coreName.startsWith('glDispatch')) {
    const groups = coreName.endsWith('Indirect')
      ? indirectWords(driver, 'DISPATCH', given('indirect')!, 3)
      : args.map(Number);
    return dispatchOf([groups[0], groups[1], groups[2]]);
  }
  if (coreName.endsWith('Indirect')) {
    const size = indexType === undefined ? 4 : 5;
    const stride = (given('stride') ?? 0) / 4 || size;
    const words = indirectWords(driver, 'DRAW', given('indirect')!, length && (length - 1) * stride + size);
    const partAt = (_: unknown, index: number): DrawPart => {
      const [count, instances, first, ...bases] = words.subarray(index * stride, index * stride + size);
      const start = indexType === undefined ? first : first * bytesOf(indexType);
      return { count, instances, start, baseVertex: size === 5 ? bases[0] : 0, baseInstance: bases.at(-1)! };
    };
    return { ...common, isIndirect: true, parts: Array.from({ length }, partAt) };
  }
  const listOf = (role: keyof DrawPart, otherwise: number): number[] => {
    const value = isMulti && role === 'instances' ? undefined : given(...NAMES[role]);
    if (value === undefined || !isMulti) return Array<number>(length).fill(value ?? otherwise);
    const own = args[parameters.findIndex(({ name }) => NAMES[role].includes(name))];
    if (ArrayBuffer.isView(own)) return Array.from(own as Int32Array, Number).slice(0, length);
    const list = role === 'start' && indexType !== undefined ? new BigUint64Array(length) : new Int32Array(length);
    driver.calls.read(value, list);
    return Array.from<number | bigint, number>(list, Number);
  };
  const [start, count, instances, baseVertex, baseInstance] = (Object.keys(NAMES) as (keyof DrawPart)[]).map((role) =>
    listOf(role, role === 'instances' ? 1 : 0),
  );
  const parts = start.map((_, at) => ({
    start: start[at],
    count: Math.max(0, count[at]),
    instances: Math.max(0, instances[at]),
    baseVertex: baseVertex[at],
    baseInstance: baseInstance[at],
  }));
  return { ...common, parts };
}

function bytesOf(indexType: number): number {
  return indexType === C.UNSIGNED_INT ? 4 : indexType === C.UNSIGNED_SHORT ? 2 : 1;
}

function indirectWords(driver: NativeDriver, kind: 'DRAW' | 'DISPATCH', offset: number, length: number): Int32Array {
  const words = new Int32Array(length);
  if (driver.integer(C[`${kind}_INDIRECT_BUFFER_BINDING`]) === 0) driver.calls.read(offset, words);
  else readBuffer(driver, C[`${kind}_INDIRECT_BUFFER`], offset, words);
  return words;
}

/** With the oldest function that can make it, as the driver may have no newer one. */
export function issueNativeDraw(driver: NativeDriver, call: DrawCall): void {
  const { mode, indexType, parts, groups } = call;
  if (groups) return void driver.call('glDispatchCompute', ...groups);
  if (driver.immediate) return driver.immediate.draw(call);
  if (call.isMulti && parts.length > 1) return issueSeveral(driver, call);
  for (const { start, count, instances, baseVertex, baseInstance } of parts) {
    const isPlain = instances === 1 && baseVertex === 0 && baseInstance === 0;
    const bases = baseInstance ? [baseVertex, baseInstance] : baseVertex ? [baseVertex] : [];
    const suffix = isPlain ? '' : `Instanced${['', 'BaseVertex', 'BaseVertexBaseInstance'][bases.length]}`;
    const more = isPlain ? [] : [instances];
    if (indexType !== undefined)
      driver.call(`glDrawElements${suffix}`, mode, count, indexType, start, ...more, ...bases);
    else if (baseInstance)
      driver.call('glDrawArraysInstancedBaseInstance', mode, start, count, instances, baseInstance);
    else driver.call(isPlain ? 'glDrawArrays' : 'glDrawArraysInstanced', mode, start, count, ...more);
  }
}

/** In one call of the program's own kind, so that the driver numbers parts and primitives as it does for the program. */
function issueSeveral(driver: NativeDriver, call: DrawCall): void {
  const { mode, indexType, parts } = call;
  const list = (role: keyof DrawPart): Int32Array => Int32Array.from(parts, (part) => part[role]);
  if (driver.isEs) return parts.forEach((part) => issueNativeDraw(driver, { ...call, parts: [part] }));
  if (!call.isIndirect) {
    if (indexType === undefined)
      return void driver.call('glMultiDrawArrays', mode, list('start'), list('count'), parts.length);
    const starts = BigUint64Array.from(parts, ({ start }) => BigInt(start));
    return void driver.call(
      'glMultiDrawElementsBaseVertex',
      mode,
      list('count'),
      indexType,
      starts,
      parts.length,
      list('baseVertex'),
    );
  }
  const words = Int32Array.from(
    parts.flatMap(({ start, count, instances, baseVertex, baseInstance }) =>
      indexType === undefined
        ? [count, instances, start, baseInstance]
        : [count, instances, start / bytesOf(indexType), baseVertex, baseInstance],
    ),
  );
  const [buffer] = driver.ask('glGenBuffers', 1);
  driver.withBinding('glBindBuffer', C.DRAW_INDIRECT_BUFFER, C.DRAW_INDIRECT_BUFFER_BINDING, buffer, () => {
    driver.call('glBufferData', C.DRAW_INDIRECT_BUFFER, words.byteLength, words, C.STREAM_DRAW);
    if (indexType === undefined) driver.call('glMultiDrawArraysIndirect', mode, 0, parts.length, 0);
    else driver.call('glMultiDrawElementsIndirect', mode, indexType, 0, parts.length, 0);
  });
  driver.call('glDeleteBuffers', 1, Uint32Array.of(buffer));
}
