/** What `import … from 'shadertap'` gives. docs/library.md describes it. */
import { Trace } from '../debugger/traces/trace.js';

export type { TraceHeader } from '../debugger/traces/layout.js';
export { writeTrace } from '../debugger/traces/trace-writer.js';
export type { Trace, TraceFrame } from '../debugger/traces/trace.js';
export type { ContextFacts, Data, TraceCall, Value } from '../host-agent/trace/calls.js';
export { C as GL } from '../host-agent/trace/constants.js';
export { argumentOf } from '../host-agent/trace/functions.js';
export type { Resource } from '../host-agent/trace/model/cells.js';
export type { DrawFacts, Step } from '../host-agent/trace/model/step.js';
export { checkTrace, type Finding, type Offence } from './checklist/checklist.js';
export type { CheckedDraw, CheckedFrame, Measure, Rule } from './checklist/rule.js';
export { RULES } from './checklist/rules.js';
export { extractCalls, type Cut } from './extract.js';
export { joinTraces } from './join.js';

export function readTrace(path: string): Trace {
  return new Trace(path);
}
