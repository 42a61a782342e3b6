import { decodeMessage, encodeMessage, type Reply, type Request } from './protocol.js';

/**
 * Answers one request.
 * @param isLost A lost context answers every call with zeros or null, which must never pass for values.
 */
export function serve(handlers: object, message: Uint8Array, isLost: () => boolean): Uint8Array<ArrayBuffer> {
  const { command, args } = decodeMessage<Request>(message);
  let reply: Reply;
  try {
    reply = { kind: 'result', result: (Reflect.get(handlers, command) as (given: unknown) => object)(args) };
  } catch (error) {
    reply = { kind: 'error', message: error instanceof Error ? error.message : String(error) };
  }
  return encodeMessage(isLost() ? { kind: 'lost' } : reply);
}
