import type { Expression, FunctionSymbol, Statement, Variable } from '../glsl/tree.js';
import { numeric } from '../glsl/types.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { offsetValue, Reporter, shift } from './report.js';
import { callIdentifier } from './rewriters/identify-calls.js';
import { marksOf, wholeWrite } from './rewriters/locate-write.js';
import { tapWrites, type WriteObserver } from './rewriters/tap-writes.js';
import { isState } from './sandbox.js';
import { leadOf, type MarkedShader } from './sites.js';
import { StepCounter } from './step-counter.js';
import { unwrittenIn } from './unwritten.js';
import { WrittenFlags } from './written-flags.js';

/** The shader that follows one invocation. It is compiled once; uniforms ask it about any step. */
export interface Stepper extends Instrumented {
  /** For each called function, a variable that holds the id of its latest call and the step of that call. */
  readonly activations: ReadonlyMap<FunctionSymbol, Variable>;
  /** Whether the stepper reports this variable's writes. */
  tracks(variable: Variable): boolean;
  /** Whether it can be in scope without a value. Only then is it worth asking which components were written. */
  mayBeUnwritten(variable: Variable): boolean;
}

export function buildStepper(marked: MarkedShader): Stepper {
  const { shader } = marked;
  const channel = new Channel(shader);
  const counter = new StepCounter(channel, marked.sites);
  const reporter = new Reporter(channel);
  const results = new Set(marked.results.values());
  const unsure = unwrittenIn(marked).variables;
  const flags = new WrittenFlags(marked, []);
  const tracks = (variable: Variable): boolean => results.has(variable) || isTracked(variable);
  const isInTime = (lead: number): Expression => b.binary(counter.now(lead), '<', channel.asked.before);

  const observer: WriteObserver = {
    observes: tracks,
    undefined: (variable, site) => [
      reporter.forget(variable, isInTime(leadOf(site))),
      // SwiftShader crashes on a mediump array of which only some elements are read, so all of them are.
      ...(variable.type.kind === 'array' && variable.precision !== 'highp'
        ? reporter.variable(variable, { isInTime: isInTime(leadOf(site)) })
        : []),
      ...(flags.observes(variable) ? flags.undefined(variable) : []),
    ],
    written(write, site) {
      const { variable, value, components, from } = write;
      const slot = shift(write.slot, channel.slots.firstSlot(variable));
      const inTime = isInTime(leadOf(site));
      const marks = unsure.has(variable) && !from ? marksOf(write) : undefined;
      const copiedMarks = (
        unsure.has(variable) && from ? flags.copyBack(write, () => b.read(channel.written)) : []
      ).map(([written, copied], index) =>
        b.set(
          written,
          b.choose(
            b.allOf(b.binary(channel.asked.slot, '==', offsetValue(shift(slot, index))), inTime),
            copied,
            written,
          ),
        ),
      );
      return [
        ...reporter.value(value, slot, { isInTime: inTime, components, marks }),
        ...copiedMarks,
        ...(flags.observes(variable) ? flags.written(write, site) : []),
      ];
    },
  };

  const activations = new Map<FunctionSymbol, Variable>();
  const identifyCalls = callIdentifier(marked);
  const functions = marked.functions.map((original) => {
    const guarded = counter.guard(original);
    const [definition, call] = identifyCalls({ ...guarded, body: tapWrites(guarded, marked, observer) });
    const prologue: Statement[] = [];
    if (call) {
      const activation = b.fresh('activation', numeric('int', 2));
      activations.set(original.symbol, activation);
      prologue.push(b.set(activation, b.construct(activation.type, call, counter.clock)));
      prologue.push(...observer.written(wholeWrite(activation), undefined));
    }
    const result = marked.results.get(original.symbol);
    // This counts as part of the function's first step, before which the previous call's result can still be read.
    if (result && unsure.has(result)) prologue.push(reporter.forget(result, isInTime(-1)));
    return counter.count({ ...definition, body: [...prologue, ...definition.body] }, ({ offset, segment }) =>
      offset === 0 ? counter.offer(segment.id, counter.now(0)) : [],
    );
  });

  const initialized = shader.variables.filter((variable) => tracks(variable) && variable.initializer);
  const main = [
    ...initialized.flatMap((variable) => observer.written(wholeWrite(variable), undefined)),
    b.run(b.call(shader.main)),
  ];
  return {
    ...channel.instrument(main, functions),
    activations,
    tracks,
    mayBeUnwritten: (variable) => unsure.has(variable),
  };
}

/** The user's variables that belong to the run. Global constants, uniforms and inputs are the calculator's to read. */
function isTracked(variable: Variable): boolean {
  const isUsers = variable.isBuiltin === true || variable.span !== undefined;
  return isUsers && (isState(variable) || (variable.isConst === true && variable.storage === 'local'));
}
