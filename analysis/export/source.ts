/** What the exports have in common: the calls that matter, variables for their objects, and a file that is written as it grows. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { DebugError, displayPath } from '../../debugger/errors.js';
import type { Job } from '../../debugger/job.js';
import type { Trace } from '../../debugger/traces/trace.js';
import {
  contextFactsOf,
  implied,
  isWebGl,
  TraceFault,
  type ContextFacts,
  type Data,
  type TraceCall,
} from '../../host-agent/trace/calls.js';
import { functionOf, namesIn, numberOf } from '../../host-agent/trace/functions.js';
import { ClientArrays, GENERATORS, isReplayed, isUnshared } from '../../host-agent/trace/portable.js';
import { kindAt, kindMadeBy } from '../../host-agent/trace/to-webgl.js';

export class TextFile {
  private readonly file: number;

  constructor(path: string) {
    this.file = openSync(path, 'w');
  }

  write(contents: string | Uint8Array): void {
    writeFileSync(this.file, contents);
  }

  close(): void {
    closeSync(this.file);
  }
}

/** Gives each array a place, once. The reader hands out the same memory for a blob that it has lately read. */
export class DataPlaces<Place> {
  private readonly places = new WeakMap<ArrayBufferLike, Map<string, Place>>();

  constructor(private readonly store: (data: Data) => Place) {}

  of(data: Data): Place {
    const known = this.places.get(data.buffer) ?? this.places.set(data.buffer, new Map()).get(data.buffer)!;
    const key = `${data.byteOffset} ${data.byteLength}`;
    return known.get(key) ?? known.set(key, this.store(data)).get(key)!;
  }
}

export class Source {
  readonly contexts = new Map<number, ContextFacts>();
  /** All that have been made. */
  readonly variables = new Set<string>();
  private readonly programs = new Map<number, number>();
  private readonly clientArrays = new ClientArrays();

  constructor(private readonly trace: Trace) {}

  /** @param translate Gives a call's statements. */
  eachFrame(
    job: Job,
    translate: (call: TraceCall) => string[],
    write: (frame: number, statements: string[]) => void,
  ): void {
    const { trace } = this;
    for (const { number, calls } of trace.frames()) {
      job.progress?.(number / trace.frameCount, 'Exporting');
      try {
        write(
          number,
          calls.flatMap((call) => this.prepared(call).flatMap((one) => this.noting(one, translate))),
        );
      } catch (error) {
        if (!(error instanceof TraceFault)) throw error;
        throw new DebugError(`Cannot export frame ${number} of ${displayPath(trace.path)}: ${error.message}.`);
      }
    }
  }

  /** Only letters, digits and underscores. */
  variableFor(call: TraceCall, kind: string, name: number): string {
    let owner = call.context;
    while (!isUnshared(kind) && this.contexts.get(owner)!.sharesWith) owner = this.contexts.get(owner)!.sharesWith;
    const program =
      kind === 'location' || kind === 'block'
        ? `${numberOf(call, 'program') ?? this.programs.get(call.context) ?? 0}_`
        : '';
    return `${owner > 1 ? `context${owner}_` : ''}${kind}_${program}${name}`.replace(/\W/g, '_');
  }

  private prepared(call: TraceCall): TraceCall[] {
    const called = functionOf(call);
    if (called.role === 'foreign')
      throw new TraceFault(`it calls ${call.name}, which rests on something that a trace does not hold`);
    if (call.name === 'createContext') this.contexts.set(call.context, contextFactsOf(call));
    if (call.name === 'describeProgram' || !isReplayed(call)) return [];
    // An old profile makes an object of any name that is bound.
    const unmade = (
      isWebGl(this.contexts.get(call.context)!) || !called.verb.startsWith('Bind') ? [] : called.parameters
    ).flatMap((_, index) => {
      const kind = kindAt(called, call.args, index) ?? '';
      const names =
        kind in GENERATORS
          ? namesIn(call.args[index]).filter((name) => name && !this.variables.has(this.variableFor(call, kind, name)))
          : [];
      return names.map((name) => implied(call.context, GENERATORS[kind], 1, Uint32Array.of(name)));
    });
    return [...unmade, ...this.clientArrays.rewrite(call)];
  }

  private noting(call: TraceCall, translate: (call: TraceCall) => string[]): string[] {
    const called = functionOf(call);
    const kind = kindMadeBy(called);
    if (called.verb === 'UseProgram') this.programs.set(call.context, call.args[0] as number);
    if (kind && call.result !== undefined && call.result >= 0)
      this.variables.add(this.variableFor(call, kind, call.result));
    called.parameters.forEach((one, index) => {
      if (one.type === 'p' && one.kind)
        for (const name of namesIn(call.args[index])) this.variables.add(this.variableFor(call, one.kind, name));
    });
    return translate(call);
  }
}
