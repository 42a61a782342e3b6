import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebugError, HostError } from '../debugger/errors.js';
import { frameName } from '../debugger/run/frame-name.js';
import { evaluate } from '../debugger/run/evaluate.js';
import { scopesOf } from '../debugger/run/scopes.js';
import type { Value } from '../debugger/run/value.js';
import { isInShader, type Halt, type Stop } from '../debugger/stop.js';
import { typeName } from '../glsl/types.js';
import type { Coordinates } from './coordinates.js';
import { Handles } from './handles.js';
import type { ApplicationSession } from '../debugger/application/application-session.js';
import type { Fact } from '../host-agent/application-protocol.js';
import { callFrames, factScopes, type FactList } from './call-inspection.js';

/** How much of a long value is spelt out: in a list, for one expression, and for the clipboard. */
const MOST_SLOTS = { listed: 16, evaluated: 128, copied: Infinity };

type ValueList = (start?: number, count?: number) => Promise<Value[]>;

/** Stands for any frame of an application's that is not in a shader. */
const OUTSIDE = -1;

/** Translates the state at a stop: frames, scopes, variables and expressions. */
export class Inspection {
  private readonly frames = new Handles<number>();
  private readonly containers = new Handles<ValueList | FactList>();
  private frameIds: number[] = [];
  private current: Halt | undefined;
  private application: ApplicationSession | undefined;

  constructor(private readonly coordinates: Coordinates) {}

  get halt(): Halt {
    if (!this.current)
      throw new DebugError(
        this.application ? 'The application is running. Pause it first.' : 'The shader has not stopped yet.',
      );
    return this.current;
  }

  show(halt: Halt | undefined, application = this.application): void {
    this.frames.clear();
    this.containers.clear();
    [this.current, this.application] = [halt, application];
    this.frameIds = halt && isInShader(halt) ? halt.moment.frames.map((_, index) => this.frames.add(index)) : [];
  }

  /** Counted from the outermost of the shader's. With no id, the innermost. */
  frameIndex(id: number | undefined): number {
    const index = id ? this.frames.get(id) : this.stop.moment.frames.length - 1;
    if (index === OUTSIDE) throw new DebugError('Expressions are GLSL, and this frame is not in a shader.');
    return index;
  }

  async stackTrace({
    startFrame = 0,
    levels,
  }: DebugProtocol.StackTraceArguments): Promise<DebugProtocol.StackTraceResponse['body']> {
    const { halt, application, frameIds } = this;
    const [inside, outside] = await Promise.all([
      isInShader(halt) ? this.shaderFrames(halt) : [],
      application ? callFrames(application, this.coordinates) : [],
    ]);
    const frames = [
      ...inside,
      ...outside.map((frame, index) => ({
        ...frame,
        id: (frameIds[inside.length + index] ??= this.frames.add(OUTSIDE)),
      })),
    ];
    return {
      totalFrames: frames.length,
      stackFrames: frames.slice(startFrame, levels ? startFrame + levels : undefined),
    };
  }

  scopes({ frameId }: DebugProtocol.ScopesArguments): DebugProtocol.ScopesResponse['body'] {
    const isOutside = this.frames.get(frameId) === OUTSIDE;
    const ofApplication = (this.application ? factScopes(this.application, !isOutside) : []).map(([name, list]) => ({
      name,
      variablesReference: this.containers.add(list),
      expensive: name !== 'Arguments',
    }));
    return { scopes: [...(isOutside ? [] : this.shaderScopes(this.frameIndex(frameId))), ...ofApplication] };
  }

  /** Undefined if the variable is a shader's. */
  async setFact({ variablesReference, name, value }: DebugProtocol.SetVariableArguments): Promise<string | undefined> {
    const list = this.containers.get(variablesReference);
    if (typeof list === 'function') return undefined;
    if (!list.set)
      throw new DebugError('Only uniforms, and the arguments of a call that has yet to run, can be changed.');
    return list.set(name, value);
  }

  private async shaderFrames(stop: Stop): Promise<DebugProtocol.StackFrame[]> {
    const { frameIds, coordinates } = this;
    const { moment, fault } = stop;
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
    return frames.reverse();
  }

  private shaderScopes(frame: number): DebugProtocol.Scope[] {
    const { moment, returned } = this.stop;
    return scopesOf(moment, frame, frame === moment.frames.length - 1 ? returned : []).map(({ name, values }) => ({
      name,
      variablesReference: this.containers.add(values),
      expensive: false,
      ...(name === 'Locals' && { presentationHint: 'locals' }),
    }));
  }

  async variables({
    variablesReference,
    start,
    count,
    filter,
  }: DebugProtocol.VariablesArguments): Promise<DebugProtocol.VariablesResponse['body']> {
    const list = this.containers.get(variablesReference);
    if (typeof list !== 'function')
      return { variables: (await list.facts()).map((fact) => this.describeFact(fact, list)) };
    const values = await list(start, count || undefined);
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
    const list = this.containers.get(variablesReference);
    if (typeof list !== 'function') throw new DebugError(`${name} is not a variable of the shader.`);
    const value = (await list()).find((child) => child.name === name);
    if (!value) throw new DebugError(`There is no ${name} here.`);
    return value;
  }

  private get stop(): Stop {
    const { halt } = this;
    if (!isInShader(halt))
      throw new DebugError('Expressions are GLSL, and this stop is not in a shader. Step into a draw.');
    return halt;
  }

  private describeFact({ name, value, type, children }: Fact, list: FactList): DebugProtocol.Variable {
    const variablesReference = children ? this.containers.add({ facts: () => Promise.resolve(children) }) : 0;
    return {
      name,
      value,
      type,
      variablesReference,
      ...(!list.set && { presentationHint: { attributes: ['readOnly'] } }),
    };
  }

  private describe(value: Value): Pick<DebugProtocol.Variable, 'type' | 'variablesReference' | 'indexedVariables'> {
    const children: ValueList = (start, count) => Promise.resolve(value.children(start, count));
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
