import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebugError, HostError } from '../debugger/errors.js';
import { frameName } from '../debugger/run/frame-name.js';
import { evaluate } from '../debugger/run/evaluate.js';
import { scopesOf } from '../debugger/run/scopes.js';
import type { Value } from '../debugger/run/value.js';
import type { Stop } from '../debugger/stop.js';
import { typeName } from '../glsl/types.js';
import type { Coordinates } from './coordinates.js';
import { Handles } from './handles.js';

/** How much of a long value is spelt out: in a list, for one expression, and for the clipboard. */
const MOST_SLOTS = { listed: 16, evaluated: 128, copied: Infinity };

type Container = (start?: number, count?: number) => Promise<Value[]>;

/** Translates the state at a stop: frames, scopes, variables and expressions. */
export class Inspection {
  private readonly frames = new Handles<number>();
  private readonly containers = new Handles<Container>();
  private frameIds: number[] = [];
  private current: Stop | undefined;

  constructor(private readonly coordinates: Coordinates) {}

  show(stop: Stop): void {
    this.frames.clear();
    this.containers.clear();
    this.current = stop;
    this.frameIds = stop.moment.frames.map((_, index) => this.frames.add(index));
  }

  /** Counted from the outermost. With no id, the innermost. */
  frameIndex(id: number | undefined): number {
    return id ? this.frames.get(id) : this.stop.moment.frames.length - 1;
  }

  async stackTrace({
    startFrame = 0,
    levels,
  }: DebugProtocol.StackTraceArguments): Promise<DebugProtocol.StackTraceResponse['body']> {
    const { frameIds, coordinates } = this;
    const { moment, fault } = this.stop;
    const iterations = await moment.iterations();
    const frames = moment.frames.map((frame, index) => {
      const faulty =
        index === moment.frames.length - 1 && fault?.span.file.generated === false ? fault.span : undefined;
      const span = faulty ?? frame.call?.call.span ?? frame.site.origin.span;
      const range = coordinates.range(span);
      const name = frameName(frame.site, iterations[index]);
      return {
        id: frameIds[index],
        name,
        source: coordinates.source(span.file.path),
        // Editors select a frame's range, where the next key would replace it. Only a fault's is worth that.
        ...(faulty ? range : { line: range.line, column: range.column }),
        canRestart: true,
      };
    });
    return {
      totalFrames: frames.length,
      stackFrames: frames.reverse().slice(startFrame, levels ? startFrame + levels : undefined),
    };
  }

  scopes({ frameId }: DebugProtocol.ScopesArguments): DebugProtocol.ScopesResponse['body'] {
    const { moment, returned } = this.stop;
    const frame = this.frameIndex(frameId);
    const scopes = scopesOf(moment, frame, frame === moment.frames.length - 1 ? returned : []).map(
      ({ name, values }) => ({
        name,
        variablesReference: this.containers.add(values),
        expensive: false,
        ...(name === 'Locals' && { presentationHint: 'locals' }),
      }),
    );
    return { scopes };
  }

  async variables({
    variablesReference,
    start,
    count,
    filter,
  }: DebugProtocol.VariablesArguments): Promise<DebugProtocol.VariablesResponse['body']> {
    const values = await this.containers.get(variablesReference)(start, count || undefined);
    const variables = values
      .filter(({ name }) => filter !== 'named' || !name.startsWith('['))
      .map(async (value) => ({
        name: value.name,
        value: await value.text(MOST_SLOTS.listed).catch(reasonForNoValue),
        ...this.describe(value),
        ...(value.slots.variable.storage !== 'uniform' && { presentationHint: { attributes: ['readOnly'] } }),
        ...(value.slots.variable.span || value.slots.variable.isBuiltin ? { evaluateName: value.path } : {}),
      }));
    return { variables: await Promise.all(variables) };
  }

  async evaluate({
    expression,
    frameId,
    context,
  }: DebugProtocol.EvaluateArguments): Promise<DebugProtocol.EvaluateResponse['body']> {
    const value = await evaluate(this.stop.moment, expression, this.frameIndex(frameId));
    return {
      result: await value.text(context === 'clipboard' ? MOST_SLOTS.copied : MOST_SLOTS.evaluated),
      ...this.describe(value),
    };
  }

  async valueNamed({
    variablesReference,
    name,
    frameId,
  }: Pick<DebugProtocol.DataBreakpointInfoArguments, 'variablesReference' | 'name' | 'frameId'>): Promise<Value> {
    if (!variablesReference) return evaluate(this.stop.moment, name, this.frameIndex(frameId));
    const value = (await this.containers.get(variablesReference)()).find((child) => child.name === name);
    if (!value) throw new DebugError(`There is no ${name} here.`);
    return value;
  }

  private get stop(): Stop {
    if (!this.current) throw new DebugError('The shader has not stopped yet.');
    return this.current;
  }

  private describe(value: Value): Pick<DebugProtocol.Variable, 'type' | 'variablesReference' | 'indexedVariables'> {
    const children: Container = (start, count) => Promise.resolve(value.children(start, count));
    return {
      type: typeName(value.type),
      variablesReference: value.childCount > 0 ? this.containers.add(children) : 0,
      ...(value.type.kind === 'array' && { indexedVariables: value.childCount }),
    };
  }
}

function reasonForNoValue(error: unknown): string {
  if (error instanceof DebugError && !(error instanceof HostError)) return `<${error.message}>`;
  throw error;
}
