/** The table of all that a trace may call. Nothing else is ever recorded, replayed or exported. */
import { NATIVE_FUNCTIONS } from '../generated/native.js';
import { SIGNATURES } from '../generated/signatures.js';
import { APIS, isData, TraceFault, type Data, type TraceCall, type Value } from './calls.js';
import { readSignature, type Parameter, type Signature } from './registry.js';

/**
 * - `marker`: tells of something that is no GL call.
 * - `question`: changes nothing that a picture depends on, so it is recorded and not replayed.
 * - `foreign`: rests on something outside the trace, so it cannot be replayed.
 */
export type Role = 'marker' | 'question' | 'foreign' | 'draw' | 'command';

export interface TraceFunction extends Signature {
  readonly role: Role;
  /** The core name with no `gl`, and the same for a function that names its object as for one that finds it bound. */
  readonly verb: string;
  /** By name: a parameter's position. */
  readonly places: Readonly<Record<string, number | undefined>>;
  /** Set for WebGL's getters, whose arguments are kept as far as they are numbers and texts. */
  readonly isLoose?: boolean;
}

const MARKERS = `createContext v api:P/s/ version:d host:P/s/ renderer:P/s/ width:i height:i alphaBits:i depthBits:i stencilBits:i samples:i premultipliedAlpha:B sharesWith:u
resize v width:i height:i
clearCanvas v
endFrame v
getExtension B name:P/s/
describeProgram v program:u@program isLinked:B attributes:P/i/ samplerNames:P/S/ samplers:P/i/ blockBindings:P/i/ writesMemory:B`;

const ONLY_IN_WEBGL = `glMultiDrawArraysInstanced v mode:E first:P/i/drawcount count:P/i/drawcount instancecount:P/i/drawcount drawcount:i
glMultiDrawElementsInstanced v mode:E count:P/i/drawcount type:E indices:P/P/drawcount instancecount:P/i/drawcount drawcount:i
glMultiDrawArraysInstancedBaseInstance v mode:E first:P/i/drawcount count:P/i/drawcount instancecount:P/i/drawcount baseinstance:P/u/drawcount drawcount:i
glMultiDrawElementsInstancedBaseVertexBaseInstance v mode:E count:P/i/drawcount type:E indices:P/P/drawcount instancecount:P/i/drawcount basevertex:P/i/drawcount baseinstance:P/u/drawcount drawcount:i
glFramebufferTextureMultiview v target:E attachment:E texture:u@texture level:i baseViewIndex:i numViews:i
glDrawingBufferStorage v internalformat:E width:i height:i`;

/** They differ from these only in taking names that were never generated, as every replayed call does. */
const MORE_ALIASES: Readonly<Record<string, string>> = {
  glBindFramebufferEXT: 'glBindFramebuffer',
  glBindRenderbufferEXT: 'glBindRenderbuffer',
  glDiscardFramebufferEXT: 'glInvalidateFramebuffer',
};

/** Where the registry gives a name no class. */
const MORE_KINDS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  glBeginConditionalRender: { id: 'query' },
  glCopyImageSubData: { srcName: 'image', dstName: 'image' },
};

const QUESTIONS =
  /^gl(Get(?!UniformLocation$|UniformBlockIndex$)|Is[A-Z]|Are|Check|Finish|Flush|\w*Sync|Debug|\w+DebugGroup|\w+Marker|(Object\w*Label|LabelObject)|(Unm|M)ap(Named)?Buffer|Validate|ReadnPixels|Release|MaxShader|GenLists|QueryMatrix|DeleteObject)/;
const FOREIGN =
  /EGLImage|ArrayElement$|InterleavedArrays|Import|External|Mem(ory)?(Object|EXT|\d)|Semaphore|Binary|Specialize|Handle|FeedbackBuffer(x|$)(?<!TransformFeedbackBuffer)|SelectBuffer/;
const DRAWS =
  /^gl((Multi)?Draw(Arrays|Elements|RangeElements|TransformFeedback)|DispatchCompute|CallLists?$|Rect[sifd]v?$|Begin$)/;

const known = new Map<string, TraceFunction | undefined>();

const tables = new Map<string, Map<string, string>>();

/** A table is read only once it is needed, which it is not in most pages. */
function signatureIn(table: string, name: string): Signature | undefined {
  if (!tables.has(table))
    tables.set(table, new Map([...table.matchAll(/^(?:[A-Z_]+ )?((\w+).*)/gm)].map(([, line, own]) => [own, line])));
  const line = tables.get(table)!.get(name);
  return line === undefined ? undefined : readSignature(line);
}

function roleOf({ coreName, parameters }: Signature): Role {
  if (QUESTIONS.test(coreName)) return 'question';
  const writesOut = parameters.some(({ type }) => type === 'p') && !/^gl(Gen|Create|ReadPixels)/.test(coreName);
  return writesOut || FOREIGN.test(coreName) ? 'foreign' : DRAWS.test(coreName) ? 'draw' : 'command';
}

function complete(signature: Signature, role: Role): TraceFunction {
  const { coreName } = signature;
  const verb = coreName
    .replace(/^gl|Named/g, '')
    .replace(/^(Compressed|Copy|Generate|Clear|Invalidate)?Texture(?=[A-Z])/, '$1Tex')
    .replace('ProgramUniform', 'Uniform')
    .replace(/^(En|Dis)ableVertexArrayAttrib/, '$1ableVertexAttribArray');
  const parameters = signature.parameters.map((one) => ({
    ...one,
    // A display list keeps its number.
    kind: one.kind === 'displaylist' ? undefined : (one.kind ?? MORE_KINDS[coreName]?.[one.name]),
  }));
  const places = Object.fromEntries(parameters.map(({ name }, index) => [name, index]));
  return { ...signature, parameters, role, verb, places };
}

function lookUp(name: string): TraceFunction | undefined {
  const marker = signatureIn(MARKERS, name);
  if (marker) return complete(marker, 'marker');
  if (/^(get|is|check)[A-Z]/.test(name) && Object.hasOwn(SIGNATURES, name))
    return { ...complete({ name, coreName: name, result: 'v', parameters: [] }, 'question'), isLoose: true };
  const own = /^gl[^X]/.test(name)
    ? (signatureIn(NATIVE_FUNCTIONS, name) ?? signatureIn(ONLY_IN_WEBGL, name))
    : undefined;
  const core = own && (signatureIn(NATIVE_FUNCTIONS, MORE_ALIASES[name] ?? own.coreName) ?? own);
  return core && complete({ ...core, name }, roleOf(core));
}

export function findFunction(name: string): TraceFunction | undefined {
  if (!known.has(name)) known.set(name, lookUp(name));
  return known.get(name);
}

export function functionOf({ name }: Pick<TraceCall, 'name'>): TraceFunction {
  const found = findFunction(name);
  if (!found) throw new TraceFault(`it calls ${JSON.stringify(name.slice(0, 60))}, which is no GL function`);
  return found;
}

/** By the parameter's name in the registry. Undefined if the function has none of these. */
export function argumentOf(call: TraceCall, ...names: string[]): Value | undefined {
  const { places } = functionOf(call);
  for (const name of names) if (places[name] !== undefined) return call.args[places[name]];
  return undefined;
}

export function numberOf(call: TraceCall, ...names: string[]): number | undefined {
  const value = argumentOf(call, ...names);
  return typeof value === 'number' ? value : undefined;
}

/** An argument that names one object, or lists several. */
export function namesIn(value: Value): number[] {
  return typeof value === 'number' ? [value] : isData(value) ? Array.from(value) : [];
}

const ARRAY_TYPES = {
  ...{ v: Uint8Array, C: Uint8Array, B: Uint8Array, c: Int8Array, H: Uint16Array, h: Int16Array, i: Int32Array },
  ...{ u: Uint32Array, E: Uint32Array, M: Uint32Array, f: Float32Array, d: Float64Array },
  // As doubles, which hold any offset.
  ...{ l: Float64Array, P: Float64Array, p: Float64Array },
};

export function arrayTypeOf({ element = 'v' }: Parameter): (typeof ARRAY_TYPES)[keyof typeof ARRAY_TYPES] {
  return ARRAY_TYPES[element as 'v'] ?? Uint8Array;
}

export function isPointer({ type }: Parameter): boolean {
  return type === 'p' || type === 'P';
}

function fits(parameter: Parameter, value: Value): boolean {
  const { type, element } = parameter;
  if (!isPointer(parameter))
    return typeof value === 'number' && (type === 'f' || type === 'd' || Number.isInteger(value));
  if (element === 's') return value === null || typeof value === 'string';
  if (element === 'S') return Array.isArray(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0;
  return value === null || (value as Data).constructor === arrayTypeOf(parameter) || (element === 'v' && isData(value));
}

/** Holds a call from outside to its function's signature. Sizes depend on state, and are checked as it is replayed. */
export function expectWellFormed(call: TraceCall): void {
  const { name, parameters, isLoose, role } = functionOf(call);
  const { args } = call;
  if (isLoose) return;
  if (args.length !== parameters.length)
    throw new TraceFault(`it calls ${name} with ${args.length} arguments, and not ${parameters.length}`);
  const wrong = parameters.find(
    (parameter, index) =>
      !fits(parameter, args[index]) ||
      (role === 'marker' && isPointer(parameter) && (args[index] === null || typeof args[index] === 'number')),
  );
  if (wrong) throw new TraceFault(`it gives ${name} a "${wrong.name}" of the wrong type`);
  if (name === 'createContext' && !APIS.includes(args[0] as 'es'))
    throw new TraceFault('it has a context of an unknown kind');
}
