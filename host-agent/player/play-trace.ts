/** The application that a trace is: it asks the debugger for calls, and makes them. */
import type { ApplicationAgent } from '../application/application-agent.js';
import { errorName } from '../context.js';
import { contextFactsOf, type ContextFacts, type TraceCall } from '../trace/calls.js';
import { CallDecoder } from '../trace/codec.js';
import { Player, type Playback } from './player.js';

export type Opener = (facts: ContextFacts, sharesWith: Playback | undefined) => Playback;

const LONGEST_TASK_MS = 50;
const TIMER_PATIENCE_MS = 30_000;

const realNow = performance.now.bind(performance);
const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

export async function playTrace(agent: ApplicationAgent, open: Opener): Promise<void> {
  const decoder = new CallDecoder();
  const contexts = new Map<number, ContextFacts>();
  const player: Player = new Player(
    (call, work) => agent.playing(call, work),
    (id) => {
      const facts = contexts.get(id)!;
      return open(facts, facts.sharesWith ? player.enter(facts.sharesWith) : undefined);
    },
  );
  let [frame, lastPause, hasToldOfError] = [0, realNow(), false];

  async function endFrame({ context: id }: TraceCall): Promise<void> {
    const { context } = player.enter(id);
    context.errors.collect();
    if (context.errors.count > 0 && !hasToldOfError) {
      hasToldOfError = true;
      const cause = 'The application had the same error, or this host lacks something that it uses.';
      agent.report('notice', `The driver reported ${errorName(context.errors.latest)} in frame ${frame}. ${cause}`);
    }
    agent.endFrame(context);
    frame++;
    const start = realNow();
    while (agent.timing === 'awaited' && realNow() - start < TIMER_PATIENCE_MS) await pause();
    if (agent.timing === 'ready') agent.knock();
    else if (realNow() - start >= TIMER_PATIENCE_MS)
      agent.report('notice', "The driver has not given the draws' times.");
    if (realNow() - lastPause < LONGEST_TASK_MS) return;
    await pause();
    lastPause = realNow();
  }

  try {
    for (let batches = agent.nextBatches(); batches.length > 0; batches = agent.nextBatches()) {
      for (const batch of batches) {
        for (const call of decoder.decode(batch.stream, batch)) {
          if (call.name === 'createContext') contexts.set(call.context, contextFactsOf(call));
          if (call.name === 'endFrame') await endFrame(call);
          else player.play(call);
        }
      }
    }
  } catch (error) {
    agent.report('failure', (error as Error).message);
  }
}
