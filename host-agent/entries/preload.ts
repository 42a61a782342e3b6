/**
 * The agent in a user's Node script, loaded before it by `--require`. The script's thread blocks while it is held,
 * so a worker, which runs this same file, keeps the connection.
 */
import Module from 'node:module';
import {
  isMainThread,
  MessageChannel,
  parentPort,
  receiveMessageOnPort,
  Worker,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import { WebSocket } from 'ws';
import { ApplicationAgent } from '../application/application-agent.js';
import { byTurns } from '../application/converse.js';

/** The places in the memory that the two threads share. */
const [ARRIVED, KNOCKED, CLOSED] = [0, 1, 2];

interface Line {
  readonly shadertapUrl: string;
  readonly signals: Int32Array;
  readonly requests: MessagePort;
}

type Load = (request: string, parent: { filename?: string } | undefined, isMain: boolean) => unknown;

function relay({ shadertapUrl, signals, requests }: Line, knock: () => void): void {
  const socket = new WebSocket(shadertapUrl, { maxPayload: 0 });
  const signal = (place: number): void => {
    Atomics.store(signals, place, 1);
    Atomics.store(signals, ARRIVED, 1);
    Atomics.notify(signals, ARRIVED);
  };
  socket.on('open', () => requests.on('message', (message: Uint8Array) => socket.send(message)));
  socket.on('message', (message: Buffer) => {
    // An empty message is a knock.
    if (message.length > 0) requests.postMessage(new Uint8Array(message));
    signal(message.length > 0 ? ARRIVED : KNOCKED);
    if (message.length === 0) knock();
  });
  socket.on('error', () => undefined);
  socket.on('close', () => {
    signal(CLOSED);
    signal(KNOCKED);
    knock();
  });
}

function install(shadertapUrl: string): void {
  const signals = new Int32Array(new SharedArrayBuffer(12));
  const { port1: port, port2: requests } = new MessageChannel();
  const line: Line = { shadertapUrl, signals, requests };
  const isKnocking = (): boolean => Atomics.exchange(signals, KNOCKED, 0) === 1;
  const agent = new ApplicationAgent({
    isKnocking,
    atEndOfTask(callback) {
      const end = (): void => {
        process.off('exit', end);
        callback();
      };
      // Ticks run once the promise queue is empty, unless the script exits first.
      process.on('exit', end);
      queueMicrotask(() => process.nextTick(end));
    },
    converse: byTurns((message, turn) => {
      port.postMessage(message);
      while (turn !== 'last') {
        Atomics.store(signals, ARRIVED, 0);
        const received = receiveMessageOnPort(port);
        if (received || Atomics.load(signals, CLOSED)) return received?.message as Uint8Array | undefined;
        Atomics.wait(signals, ARRIVED, 0);
      }
      return undefined;
    }),
  });
  const worker = new Worker(__filename, { workerData: line, transferList: [requests], execArgv: [] });
  worker.on('message', () => isKnocking() && agent.knock()).unref();

  const loader = Module as unknown as { _load: Load };
  const load = loader._load;
  loader._load = function (request, parent, isMain) {
    const loaded = load.call(this, request, parent, isMain);
    // headless-gl's entry takes its one function from this file, whether it is required or imported itself.
    if (request !== './src/javascript/node-index' || typeof loaded !== 'function') return loaded;
    return (...args: unknown[]) => {
      const gl = loaded(...args) as object | null;
      if (!gl)
        agent.report(
          'notice',
          'headless-gl could not create a context. On Linux it needs an X display with GLX, and Mesa.',
        );
      // Its WebGL 2 reads buffers back as zeros, which would pass for values.
      else if (gl.constructor.name.includes('WebGL2'))
        agent.report('notice', "Shadertap cannot debug headless-gl's WebGL 2 contexts, only its WebGL 1.");
      else agent.interceptor.adopt(gl);
      return gl;
    };
  };
}

const url = process.env.SHADERTAP_AGENT_URL;
// The script's own processes and workers load this file too, and are left alone.
delete process.env.SHADERTAP_AGENT_URL;
if (isMainThread && url) install(url);
else if ((workerData as Line | undefined)?.shadertapUrl)
  relay(workerData as Line, () => parentPort!.postMessage('knock'));
