/** WebGL's arguments as those of OpenGL ES. Objects are already names. */
import { bytesOf, isData, type Data, type Value } from '../trace/calls.js';
import { arrayTypeOf, findFunction, functionOf, type TraceFunction } from '../trace/functions.js';
import type { Parameter } from '../trace/registry.js';

export type Arrange = (args: unknown[]) => Value[];

/** Any list of numbers, or part of one. */
function listOf(parameter: Parameter, given: unknown, offset: unknown = 0, length: unknown = 0): Data {
  const Type = arrayTypeOf(parameter);
  const whole = given instanceof Type ? given : new Type(Array.from((given ?? []) as ArrayLike<number>));
  return offset || length
    ? whole.subarray(Number(offset), length ? Number(offset) + Number(length) : undefined)
    : whole;
}

/** Of any buffer or view. The offset and the length count the view's elements. */
export function sourceBytes(given: unknown, offset: unknown = 0, length: unknown = 0): Uint8Array | null {
  if (typeof given !== 'object' || given === null) return null;
  const bytes = ArrayBuffer.isView(given) ? bytesOf(given) : new Uint8Array(given as ArrayBuffer);
  const size = (given as Partial<Data>).BYTES_PER_ELEMENT ?? 1;
  return bytes.subarray(Number(offset) * size, length ? (Number(offset) + Number(length)) * size : undefined);
}

/** As WebIDL converts it. */
export function scalarOf({ type, element }: Parameter, value: unknown): Value {
  if (element === 's') return String(value);
  if (type === 'f') return Math.fround(Number(value));
  if (type === 'B') return value ? 1 : 0;
  const number = Number(value);
  return type === 'i'
    ? number | 0
    : type === 'u' || type === 'E' || type === 'M'
      ? number >>> 0
      : type === 'd'
        ? number
        : Math.max(0, Math.trunc(number)) || 0;
}

/** The C function that does the same. Undefined for one that a trace has no use for. */
export function cFunctionFor(core: string): TraceFunction | undefined {
  const [, action, noun] = /^(create|delete)(?!Shader|Program|Sync)(\w+)$/.exec(core) ?? [];
  const plural = noun === 'Query' ? 'Queries' : `${noun}s`;
  const name = action
    ? `${action === 'create' ? 'Gen' : 'Delete'}${plural}`
    : core.replace(/^(clearDepth|depthRange)$/, '$1f');
  return findFunction(`gl${name[0].toUpperCase()}${name.slice(1)}`);
}

/** Uploads of pixels are left to the caller, which has the context. */
export function arrangerFor(called: TraceFunction): Arrange {
  const { verb, parameters } = called;
  const last = parameters.at(-1)!;
  const scalars = (args: unknown[], count = parameters.length): Value[] => {
    const values: Value[] = [];
    for (let index = 0; index < count; index++) values.push(scalarOf(parameters[index], args[index]));
    return values;
  };
  const [, isMatrix, columns, rows = isMatrix ? columns : 1] = /^Uniform(Matrix)?(\d)(?:x(\d))?\w+v$/.exec(verb) ?? [];
  if (columns) {
    const [size, at] = [Number(columns) * Number(rows), isMatrix ? 2 : 1];
    return (args) => {
      const values = listOf(last, args[at], args[at + 1], args[at + 2]);
      const count = values.length % size === 0 ? values.length / size : 0;
      return isMatrix ? [args[0] as number, count, args[1] ? 1 : 0, values] : [args[0] as number, count, values];
    };
  }
  if (/^(Gen|Delete)\w+s$/.test(verb)) return ([name]) => [1, Uint32Array.of(Number(name))];
  if (/^(VertexAttrib\w+|ClearBuffer\w+)v$/.test(verb))
    return (args) => [
      ...scalars(args, parameters.length - 1),
      listOf(last, args[parameters.length - 1], args[parameters.length]),
    ];
  if (verb.startsWith('MultiDraw')) {
    return (args) => {
      const rest = [...args];
      return parameters.map((one) =>
        one.element ? listOf(one, rest.shift(), rest.shift(), args.at(-1)) : scalarOf(one, rest.shift()),
      );
    };
  }
  if (verb.startsWith('CompressedTex')) {
    const at = parameters.length - 2;
    return (args) => {
      const bytes = sourceBytes(args[at], args[at + 1], args[at + 2]);
      return bytes ? [...scalars(args, at), bytes.length, bytes] : scalars(args);
    };
  }
  const special: Record<string, Arrange> = {
    BufferData: ([target, data, usage, offset, length]) => {
      const bytes = sourceBytes(data, offset, length);
      return [...scalars([target, bytes?.length ?? data], 2), bytes, scalarOf(last, usage)];
    },
    BufferSubData: (args) => {
      const bytes = sourceBytes(args[2], args[3], args[4]);
      return [...scalars(args, 2), bytes?.length ?? 0, bytes];
    },
    ShaderSource: ([shader, text]) => [shader as number, 1, [String(text)], null],
    TransformFeedbackVaryings: ([program, names, mode]) => {
      const texts = Array.from(names as string[], String);
      return [program as number, texts.length, texts, scalarOf(last, mode)];
    },
    DrawBuffers: ([buffers]) => withCount(listOf(last, buffers)),
    InvalidateFramebuffer: (args) => [...scalars(args, 1), ...withCount(listOf(last, args[1]))],
    InvalidateSubFramebuffer: (args) =>
      scalars([args[0], 0, 0, ...args.slice(2)]).toSpliced(1, 2, ...withCount(listOf(parameters[2], args[1]))),
    ReadPixels: (args) => [...scalars(args, 6), isData(args[6]) ? null : scalarOf(last, args[6])],
  };
  return special[verb] ?? scalars;
}

function withCount(list: Data): Value[] {
  return [list.length, list];
}

/** A getter, by WebGL's own name. */
export function questionFor(name: string): TraceFunction | undefined {
  return /^(get(?!UniformLocation|UniformBlockIndex|Extension)|is|check)/.test(name) ? functionOf({ name }) : undefined;
}
