/** Plays a trace on the system's own driver, with no window. */
import { isMainThread } from 'node:worker_threads';
import { NativePlayer } from '../native/program/native-player.js';
import { playTrace } from '../player/play-trace.js';
import { connectByWorker, relayIfAsked } from './relay.js';

function play(url: string): void {
  const agent: NativePlayer = new NativePlayer({
    ...connectByWorker(url, () => agent.knock()),
    isPlayer: true,
    isAnimating: () => true,
  });
  void playTrace(agent, (facts, sharesWith) => agent.open(facts, sharesWith)).then(() => process.exit());
}

if (isMainThread) play(process.env.SHADERTAP_AGENT_URL!);
else relayIfAsked();
