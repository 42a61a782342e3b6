import type { TraceCall } from '../host-agent/trace/calls.js';

/** One after the other. Each keeps contexts of its own, so no object of one is seen by the next. */
export function* joinTraces(...parts: Iterable<TraceCall>[]): Generator<TraceCall> {
  let highest = 0;
  for (const part of parts) {
    const offset = highest;
    for (const call of part) {
      const shares = call.name === 'createContext' && (call.args.at(-1) as number);
      highest = Math.max(highest, offset + call.context);
      yield { ...call, context: offset + call.context, args: shares ? call.args.with(-1, offset + shares) : call.args };
    }
  }
}
