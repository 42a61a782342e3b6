import { createRequire } from 'node:module';
import type { StreamBatch } from '../../host-agent/application-protocol.js';
import { isWebGl, type ContextFacts } from '../../host-agent/trace/calls.js';
import { DebugError, displayPath } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { Trace } from '../traces/trace.js';
import { listenForAgent } from './agent-server.js';
import { assetPath } from './assets.js';
import { AS_NODE, startChild } from './child-process.js';
import { startDisplayIfNeeded } from './headless-gl.js';
import { startNativeAgent } from './native.js';
import { startPage } from './page-runtime.js';
import { processRuntime, type Started } from './process-runtime.js';
import type { Realm, Runtime, RuntimeListener } from './runtime.js';

/** How much a player is given at a time. */
const [MEAL_BYTES, MEAL_BATCHES] = [4 * 2 ** 20, 256];

export type TraceHost = Exclude<LaunchConfig['host'], 'auto'>;

export function hostFor(facts: ContextFacts, wanted: LaunchConfig['host']): TraceHost {
  if (wanted !== 'auto') return wanted;
  if (!isWebGl(facts)) return 'native';
  try {
    if (facts.host === 'headless-gl' && createRequire(assetPath('player-headless-gl.cjs')).resolve('gl'))
      return 'headless-gl';
  } catch {
    // A browser runs all that it does.
  }
  return 'browser';
}

/** Plays a trace as if it were the application. */
export async function startTrace(config: LaunchConfig, listener: RuntimeListener): Promise<Runtime> {
  const trace = new Trace(config.resolvePath(config.program));
  trace.expectFrame(config.frame);
  if (trace.warning) listener.output(`${trace.warning}\n`, 'stderr');
  const host = hostFor(trace.context, config.host);
  // The trace's end is ours to tell.
  const own: RuntimeListener = {
    ...listener,
    ended: (code, error) =>
      void (code !== 0 && listener.ended(code, error ?? new DebugError(`The replay on ${host} has failed.`))),
  };
  const runtime =
    host === 'browser'
      ? await startPage({ ...config, headless: true, isGiven: () => false }, own, { endsWithUs: true, isPlayer: true })
      : await processRuntime(trace.path, () => startPlayer(host, config), own, { endsWithUs: true });
  let meals: { realm: Realm; batches: Generator<StreamBatch>; failure?: unknown } | undefined;

  /** The frames before a damaged one are played first. */
  function nextMeal(realm: Realm): StreamBatch[] {
    if (meals?.realm !== realm) {
      meals?.batches.return(undefined);
      meals = { realm, batches: trace.batches() };
    }
    const batches: StreamBatch[] = [];
    try {
      for (let size = 0; size < MEAL_BYTES && batches.length < MEAL_BATCHES;) {
        const { value: batch } = meals.batches.next() as { value?: StreamBatch };
        if (!batch) break;
        batches.push(batch);
        size += batch.blobs.reduce((sum, { length }) => sum + length, batch.calls.length);
      }
    } catch (error) {
      meals.failure = error;
    }
    if (batches.length === 0 && meals.failure) throw meals.failure;
    return batches;
  }

  return {
    ...runtime,
    async attend(realm, { at, cause, frame }, player) {
      if (at === 'failure')
        throw new DebugError(
          `Cannot replay frame ${frame} of ${displayPath(trace.path)} on the ${host} host: ${cause}.`,
        );
      if (at !== 'hungry') return;
      const batches = nextMeal(realm);
      if (batches.length > 0) await player.ask('feed', { batches });
      else listener.ended(0);
    },
    close() {
      meals?.batches.return(undefined);
      return runtime.close(false);
    },
  };
}

async function startPlayer(host: 'native' | 'headless-gl', { env }: LaunchConfig): Promise<Started> {
  const display = host === 'headless-gl' ? await startDisplayIfNeeded(env) : undefined;
  const server = await listenForAgent();
  const own = { ...env, ...display?.env, SHADERTAP_AGENT_URL: server.url };
  try {
    const main =
      host === 'native'
        ? startNativeAgent('player-native.cjs', own)
        : startChild(process.execPath, [assetPath('player-headless-gl.cjs')], {
            name: 'the replay',
            env: { ...own, ...AS_NODE },
          });
    return { server, main, helpers: [display] };
  } catch (error) {
    server.close();
    throw error;
  }
}
