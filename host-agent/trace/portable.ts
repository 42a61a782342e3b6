/** What every replay and export does to a call first. */
import { implied, isData, type TraceCall } from './calls.js';
import { C } from './constants.js';
import { argumentOf, functionOf, numberOf } from './functions.js';
import { READS_IMAGE } from './sizes.js';

/** Buffers from this name on are a replay's own. */
export const FIRST_OWN_BUFFER = 0xffff0000;

const DYNAMIC_STORAGE_BIT = 0x100;
const TARGETS: Readonly<Record<string, number>> = {
  pointer: C.ARRAY_BUFFER,
  indices: C.ELEMENT_ARRAY_BUFFER,
  indirect: C.DRAW_INDIRECT_BUFFER,
};

/** Whether it does anything that a later picture can depend on. */
export function isReplayed(call: TraceCall): boolean {
  const { role, verb } = functionOf(call);
  // Null is an address in the application's memory. A vertex array's data then comes with each draw.
  if (verb === 'ReadPixels' || READS_IMAGE.test(verb) || verb.endsWith('Pointer'))
    return (argumentOf(call, 'pixels', 'img', 'pointer') ?? null) !== null;
  return role !== 'question';
}

/** Moves arrays that the application kept in its own memory into buffers, where a draw cannot read past their ends. */
export class ClientArrays {
  private readonly names = new Map<string, number>();
  private readonly textureSets = new Map<number, number>();

  rewrite(call: TraceCall): TraceCall[] {
    const { verb, parameters, role } = functionOf(call);
    const { context, args } = call;
    if (verb === 'ClientActiveTexture') this.textureSets.set(context, args[0] as number);
    // What was written through a mapping is replayed as an upload.
    if (verb === 'BufferStorage') return [{ ...call, args: args.with(3, (args[3] as number) | DYNAMIC_STORAGE_BIT) }];
    if (role !== 'draw' && !verb.endsWith('Pointer')) return [call];
    const at = parameters.findIndex(
      ({ name, element }, index) => name in TARGETS && element === 'v' && isData(args[index]),
    );
    const data = args[at];
    if (!isData(data)) return [call];
    const target = TARGETS[parameters[at].name];
    const index =
      numberOf(call, 'index') ?? (verb === 'TexCoordPointer' && (this.textureSets.get(context) ?? C.TEXTURE0));
    const slot = `${context} ${target} ${role === 'draw' || `${verb} ${index}`}`;
    const isNew = !this.names.has(slot);
    if (isNew) this.names.set(slot, FIRST_OWN_BUFFER + this.names.size);
    const name = this.names.get(slot)!;
    return [
      ...(isNew ? [implied(context, 'glGenBuffers', 1, Uint32Array.of(name))] : []),
      implied(context, 'glBindBuffer', target, name),
      implied(context, 'glBufferData', target, data.byteLength, data, C.STREAM_DRAW),
      { ...call, args: args.with(at, 0) },
      implied(context, 'glBindBuffer', target, 0),
    ];
  }
}

/** What WebGL has or allows, said as OpenGL ES wants it. Empty where it has no such thing and needs none. */
export function asNative(call: TraceCall): TraceCall[] {
  const { verb } = functionOf(call);
  const { args } = call;
  if (verb === 'PixelStorei' && isWebGlPacking(args[0] as number)) return [];
  if (verb.startsWith('RenderbufferStorage') && args.at(-3) === C.DEPTH_STENCIL)
    return [{ ...call, args: args.with(-3, C.DEPTH24_STENCIL8) }];
  if (!/^MultiDraw\w+Instanced/.test(verb)) return [call];
  return Array.from(
    { length: Math.min(args.at(-1) as number, (args[1] as Int32Array | null)?.length ?? 0) },
    (_, part) => ({
      ...call,
      name: `gl${verb.replace('Multi', '')}`,
      args: args.slice(0, -1).map((value) => (isData(value) ? (value[part] ?? 0) : value)),
      isImplied: call.isImplied || part > 0,
    }),
  );
}

/** The recorder has already done what these ask for. */
export function isWebGlPacking(parameter: number): boolean {
  return parameter >= C.UNPACK_FLIP_Y_WEBGL && parameter <= C.UNPACK_COLORSPACE_CONVERSION_WEBGL;
}

/** The kinds of object that an old profile makes of any name that is bound, each with the function that makes one. */
export const GENERATORS: Readonly<Record<string, string>> = {
  ...{ buffer: 'glGenBuffers', texture: 'glGenTextures', framebuffer: 'glGenFramebuffers' },
  ...{ renderbuffer: 'glGenRenderbuffers', query: 'glGenQueries' },
};

/** Whether each context has its own objects of this kind, even where it shares the others. */
export function isUnshared(kind: string): boolean {
  return /^(framebuffer|vertexarray|transformfeedback|programpipeline|query)$/.test(kind);
}
