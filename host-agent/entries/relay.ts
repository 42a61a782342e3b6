/** For an agent in Node whose thread blocks while it holds. A worker, which runs the same file, keeps the connection. */
import {
  MessageChannel,
  parentPort,
  receiveMessageOnPort,
  Worker,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import { WebSocket } from 'ws';
import type { Surroundings } from '../application/application-agent.js';
import { byTurns } from '../application/converse.js';

/** The places in the memory that the two threads share. */
const [ARRIVED, KNOCKED, CLOSED] = [0, 1, 2];

interface Line {
  readonly shadertapUrl: string;
  readonly signals: Int32Array;
  readonly requests: MessagePort;
}

export interface Relayed extends Pick<Surroundings, 'converse'> {
  /** True once for each knock. */
  isKnocking(): boolean;
  hasGone(): boolean;
}

/** @param onKnock Called between tasks. */
export function connectByWorker(shadertapUrl: string, onKnock?: () => void): Relayed {
  const signals = new Int32Array(new SharedArrayBuffer(12));
  const { port1: port, port2: requests } = new MessageChannel();
  const line: Line = { shadertapUrl, signals, requests };
  const isKnocking = (): boolean => Atomics.exchange(signals, KNOCKED, 0) === 1;
  const worker = new Worker(__filename, { workerData: line, transferList: [requests], execArgv: [] });
  worker.on('message', () => onKnock && isKnocking() && onKnock()).unref();
  return {
    isKnocking,
    hasGone: () => Atomics.load(signals, CLOSED) === 1,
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
  };
}

/** Does nothing in any other worker. */
export function relayIfAsked(): void {
  if ((workerData as Line | undefined)?.shadertapUrl) relay(workerData as Line, () => parentPort!.postMessage('knock'));
}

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
