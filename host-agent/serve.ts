import { decodeMessage, encodeMessage, type Reply, type Request } from './protocol.js';

/**
 * Answers one request, or a list of them with a list.
 * @param isLost A lost context answers every call with zeros or null, which must never pass for values.
 */
export function serve(handlers: object, message: Uint8Array, isLost: () => boolean): Uint8Array<ArrayBuffer> {
  const answer = (request: Request): Reply => {
    const reply = replyTo(handlers, request);
    return isLost() ? { kind: 'lost' } : reply;
  };
  const asked = decodeMessage<Request | Request[]>(message);
  return encodeMessage(Array.isArray(asked) ? asked.map(answer) : answer(asked));
}

function replyTo(handlers: object, { command, args }: Request): Reply {
  try {
    return { kind: 'result', result: (Reflect.get(handlers, command) as (given: unknown) => object)(args) };
  } catch (error) {
    return { kind: 'error', message: error instanceof Error ? error.message : String(error) };
  }
}
