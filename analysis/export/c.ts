/** A trace as a C program: a function for each frame, and the large arrays in a file of their own. */
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DebugError, displayPath } from '../../debugger/errors.js';
import { writeWhole } from '../../debugger/files/write-file.js';
import { assetPath } from '../../debugger/hosts/assets.js';
import type { Job } from '../../debugger/job.js';
import type { Trace } from '../../debugger/traces/trace.js';
import {
  bytesOf,
  isData,
  isDesktop,
  isWebGl,
  TraceFault,
  type Data,
  type TraceCall,
  type Value,
} from '../../host-agent/trace/calls.js';
import { C } from '../../host-agent/trace/constants.js';
import { functionOf, isPointer, namesIn, type TraceFunction } from '../../host-agent/trace/functions.js';
import { Tracker } from '../../host-agent/trace/model/tracker.js';
import { asNative } from '../../host-agent/trace/portable.js';
import type { Parameter } from '../../host-agent/trace/registry.js';
import { expectSizes, MOST_VALUES, simpleLength } from '../../host-agent/trace/sizes.js';
import { constantFor } from '../../host-agent/trace/text.js';
import { kindAt, kindMadeBy } from '../../host-agent/trace/to-webgl.js';
import { DataPlaces, Source, TextFile } from './source.js';

const FILES = ['frames.c', 'data.bin', 'gl.h', 'replay.c', 'Makefile'];
const MAKEFILE = `LDLIBS = -lEGL

replay: replay.c frames.c gl.h
\t$(CC) $(CFLAGS) -std=c99 -o replay replay.c frames.c $(LDFLAGS) $(LDLIBS)
`;
const TYPES: Readonly<Record<string, string>> = {
  ...{
    v: 'void',
    f: 'float',
    d: 'double',
    p: 'void *',
    P: 'const void *',
    l: 'ptrdiff_t',
    i: 'int32_t',
    u: 'uint32_t',
  },
  ...{ h: 'int16_t', H: 'uint16_t', c: 'int8_t', C: 'uint8_t', E: 'uint32_t', M: 'uint32_t', B: 'uint8_t' },
};
const BINDINGS = ['ARRAY_BUFFER', 'PIXEL_PACK_BUFFER', 'PIXEL_UNPACK_BUFFER', 'DRAW_INDIRECT_BUFFER'];

export async function exportC(trace: Trace, folder: string, job: Job): Promise<string[]> {
  const paths = FILES.map((name) => join(folder, name));
  if (existsSync(paths.at(-1)!) && !existsSync(paths[0]))
    throw new DebugError(`${displayPath(folder)} has a Makefile of its own. Export to another folder.`);
  await writeWhole(paths, ([framesPath, dataPath, header, runtime, makefile]) => {
    const [frames, data] = [new TextFile(framesPath), new TextFile(dataPath)];
    try {
      const program = new CProgram(trace, data);
      frames.write('#include "gl.h"\n');
      program.source.eachFrame(
        job,
        (call) => program.statementsFor(call),
        (frame, statements) =>
          frames.write(`\nstatic void frame_${frame}(void) {\n${statements.map((line) => `  ${line}\n`).join('')}}\n`),
      );
      frames.write(program.ending());
      writeFileSync(header, program.header());
    } finally {
      frames.close();
      data.close();
    }
    copyFileSync(assetPath('export/replay.c'), runtime);
    writeFileSync(makefile, MAKEFILE);
  });
  return paths;
}

/** Every byte that could end the literal, or begin a trigraph or an escape, is given in octal. */
function textLiteral(text: string): string {
  const escape = (byte: number): string =>
    byte === 10
      ? '\\n'
      : byte < 32 || byte > 126 || '"\\?'.includes(String.fromCharCode(byte))
        ? `\\${byte.toString(8).padStart(3, '0')}`
        : String.fromCharCode(byte);
  return text
    .split(/(?<=\n)/)
    .map((line) => `"${Array.from(Buffer.from(line), escape).join('')}"`)
    .join('\n    ');
}

function numberLiteral(value: number, type: string | undefined): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'NAN' : `${value < 0 ? '-' : ''}INFINITY`;
  if (type !== 'f' && type !== 'd')
    return Math.abs(value) > Number.MAX_SAFE_INTEGER
      ? '-1'
      : value >= 2 ** 31 && type !== 'l'
        ? `${value}u`
        : String(value);
  const digits = Object.is(value, -0) ? '-0' : String(type === 'f' ? Number(value.toPrecision(9)) : value);
  return `${/[.e]/.test(digits) ? digits : `${digits}.0`}${type === 'f' ? 'f' : ''}`;
}

class CProgram {
  readonly source: Source;
  private readonly functions = new Map<string, TraceFunction>();
  private readonly constants = new Set<string>();
  private readonly tracker = new Tracker();
  private readonly places: DataPlaces<number>;
  private dataSize = 0;
  private context = 0;
  private lastTarget = '0';

  constructor(
    private readonly trace: Trace,
    data: TextFile,
  ) {
    this.source = new Source(trace);
    this.places = new DataPlaces((array) => {
      // Zeros follow each, so that the next is aligned.
      const padded = Buffer.concat([bytesOf(array)], Math.ceil((array.byteLength + 1) / 16) * 16);
      data.write(padded);
      return (this.dataSize += padded.length) - padded.length;
    });
  }

  statementsFor(call: TraceCall): string[] {
    const isNew = call.context !== this.context && call.name !== 'createContext';
    this.context = call.context;
    const own =
      functionOf(call).role === 'marker'
        ? this.marker(call)
        : asNative(call).flatMap((one) => this.command(one, functionOf(one)));
    const { draw } = this.tracker.step(call);
    const framebuffer = draw && this.tracker.contexts.get(call.context)!.bindings.get('draw framebuffer')?.objects?.[0];
    if (draw) this.lastTarget = framebuffer ? this.reference(call, 'framebuffer', framebuffer.name) : '0';
    return [...(isNew ? [`use_context(${call.context});`] : []), ...own];
  }

  ending(): string {
    const frames = Array.from({ length: this.trace.frameCount }, (_, frame) => `  frame_${frame},\n`);
    const loads = [...this.functions.keys()].map(
      (name) => `  *(void (**)(void))&${name} = find_function("${name}");\n`,
    );
    return `\nvoid (*const frames[])(void) = {\n${frames.join('')}  NULL};
const size_t data_size = ${this.dataSize};
const int context_count = ${this.source.contexts.size};

void find_functions(void) {\n${loads.join('')}}\n`;
  }

  header(): string {
    const declared = [...this.functions].map(
      ([name, { result, parameters }]) =>
        `static ${TYPES[result]} (*${name})(${parameters.map(({ type }) => TYPES[type]).join(', ') || 'void'});`,
    );
    return `/* What frames.c uses of GL, so that it needs no header of the system's. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* In replay.c. */
enum { ES, CORE, COMPATIBILITY };
extern unsigned char *data;
extern uint32_t last_target;
void create_context(int id, int profile, int width, int height, int alpha, int depth, int stencil, int samples, int shares);
void use_context(int id);
void resize(int width, int height);
void clear_canvas(void);
void (*find_function(const char *name))(void);

${[...this.constants]
  .sort()
  .map((name) => `#define GL_${name} 0x${C[name].toString(16)}`)
  .join('\n')}

${declared.join('\n')}

${[...this.source.variables].map((name) => `static uint32_t ${name};`).join('\n')}
`;
  }

  private marker(call: TraceCall): string[] {
    const facts = this.source.contexts.get(call.context)!;
    if (call.name === 'resize') return [`resize(${call.args.join(', ')});`];
    if (call.name === 'clearCanvas') return ['clear_canvas();'];
    if (call.name === 'endFrame') return [`last_target = ${this.lastTarget};`];
    if (call.name !== 'createContext') return [];
    const { width, height, alphaBits, depthBits, stencilBits, samples, sharesWith } = facts;
    const args = [
      call.context,
      isDesktop(facts) ? facts.api.toUpperCase() : 'ES',
      width,
      height,
      alphaBits,
      depthBits,
      stencilBits,
      samples,
      sharesWith,
    ];
    const restart = { name: 'glEnable', args: [C.PRIMITIVE_RESTART_FIXED_INDEX], context: call.context };
    return [
      `create_context(${args.join(', ')});`,
      ...(isWebGl(facts) && facts.version >= 3 ? this.command(restart, functionOf(restart)) : []),
    ];
  }

  private command(call: TraceCall, called: TraceFunction): string[] {
    const { coreName, parameters } = called;
    if (/^gl(FramebufferTextureMultiview|DrawingBufferStorage)$/.test(coreName))
      throw new TraceFault(`it calls ${call.name}, which only WebGL has`);
    expectSizes(call, (name) => this.stateOf(call.context, name));
    this.functions.set(coreName, called);
    const made = parameters.findIndex(({ type, kind }) => type === 'p' && kind);
    const args = call.args.map((value, index) => (index === made ? '' : this.argument(call, called, index, value)));
    if (made >= 0)
      return namesIn(call.args[made]).map(
        (name) =>
          `${coreName}(${args.toSpliced(-2, 2, '1', `&${this.source.variableFor(call, parameters[made].kind!, name)}`).join(', ')});`,
      );
    const kind = kindMadeBy(called);
    const result =
      kind && call.result !== undefined && call.result >= 0
        ? `${this.source.variableFor(call, kind, call.result)} = `
        : '';
    return [`${result}${coreName}(${args.join(', ')});`];
  }

  private stateOf(context: number, name: number): number {
    const state = this.tracker.contexts.get(context);
    if (!state) return 0;
    const { bindings, pixelStore, own } = state;
    if (name === C.ELEMENT_ARRAY_BUFFER_BINDING)
      return (
        (bindings.get('vertexarray')?.objects?.[0] ?? own.get('vertexarray 0'))?.settings.get('indices')?.objects
          ?.length ?? 0
      );
    const target = BINDINGS.find((one) => C[`${one}_BINDING`] === name);
    return (
      (target ? bindings.get(`buffer ${C[target]}`)?.objects?.length : pixelStore.number(`PixelStore ${name}`)) ?? 0
    );
  }

  private reference(call: TraceCall, kind: string, name: number): string {
    const variable = this.source.variableFor(call, kind, name);
    return this.source.variables.has(variable)
      ? variable
      : kind === 'location' || kind === 'block'
        ? String(name)
        : '0';
  }

  private argument(call: TraceCall, called: TraceFunction, index: number, value: Value): string {
    const parameter = called.parameters[index];
    const kind = kindAt(called, call.args, index);
    if (value === null) return 'NULL';
    if (typeof value === 'string') return textLiteral(value);
    if (isData(value)) {
      const names = kind && [
        ...Array.from(value, (name) => this.reference(call, kind, name)),
        ...(value.length === 0 ? ['0'] : []),
      ];
      return names ? `(uint32_t[]){${names.join(', ')}}` : this.array(called, parameter, value);
    }
    if (typeof value !== 'number') return `(const char *[]){${value.map(textLiteral).join(', ') || 'NULL'}}`;
    if (isPointer(parameter)) return `(void *)${value}`;
    if (kind) return this.reference(call, kind, value);
    const words = constantFor(parameter, value)?.split(' | ');
    for (const word of words ?? []) this.constants.add(word);
    return words?.map((word) => `GL_${word}`).join(' | ') ?? numberLiteral(value, parameter.type);
  }

  private array(called: TraceFunction, parameter: Parameter, values: Data): string {
    const { element = 'v' } = parameter;
    const isOffsets = element === 'P' || element === 'l';
    if (!isOffsets && (element === 'v' || values.length > MOST_VALUES)) return `data + ${this.places.of(values)}`;
    const items = Array.from(values, (value) =>
      numberLiteral(isOffsets ? Math.trunc(value) || 0 : value, isOffsets ? 'l' : element),
    );
    return `(${TYPES[isOffsets ? 'l' : element]}[${simpleLength(called, parameter) ? '' : MOST_VALUES}]){${items.join(', ') || 0}}`;
  }
}
