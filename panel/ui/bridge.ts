/** The panel's end of its conversations with the adapter and the editor. */
import { decodeMessage, encodeMessage } from '../../host-agent/protocol.js';
import type { FromEditor, Method, Methods, Situation, ToAdapter, ToEditor, ToPanel } from '../protocol.js';

declare function acquireVsCodeApi(): { postMessage(message: unknown): void };

export interface Progress {
  readonly fraction: number;
  readonly title: string;
}

interface Waiting {
  resolve(result: never): void;
  reject(error: Error): void;
  onProgress?: (progress: Progress) => void;
}

const editor = acquireVsCodeApi();
const waiting = new Map<number, Waiting>();
let lastId = 0;

function send(message: ToAdapter): void {
  editor.postMessage(encodeMessage(message).buffer);
}

export function tellEditor(message: ToEditor | 'focus' | 'blur'): void {
  editor.postMessage(message);
}

/** A request that is cancelled never settles. */
export function ask<M extends Method>(
  method: M,
  args: Methods[M][0],
  signal?: AbortSignal,
  onProgress?: Waiting['onProgress'],
): Promise<Methods[M][1]> {
  const id = ++lastId;
  signal?.addEventListener('abort', () => waiting.delete(id) && send({ cancel: id }));
  send({ id, method, args } as ToAdapter);
  return new Promise((resolve, reject) => waiting.set(id, { resolve, reject, onProgress }));
}

export function connect(onState: (situation: Situation) => void, onEditor: (message: FromEditor) => void): void {
  window.addEventListener('message', ({ data }: MessageEvent<ArrayBuffer | FromEditor>) => {
    if (!(data instanceof ArrayBuffer)) return onEditor(data);
    const message = decodeMessage<ToPanel>(new Uint8Array(data));
    if (message.kind === 'state') return onState(message);
    const request = waiting.get(message.id);
    if (message.kind === 'progress') return request?.onProgress?.(message);
    waiting.delete(message.id);
    if (message.kind === 'result') request?.resolve(message.result as never);
    else request?.reject(new Error(message.message));
  });
  editor.postMessage('ready');
}
