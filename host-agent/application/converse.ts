import type { Turn } from '../application-protocol.js';
import type { Surroundings } from './application-agent.js';

/**
 * For a way of talking in which the agent sends a message and blocks for the next.
 * @param exchange Gives undefined if the debugger has gone. The last message of a hold gets no answer.
 */
export function byTurns(
  exchange: (message: Uint8Array<ArrayBuffer>, turn: Turn) => Uint8Array | undefined,
): Surroundings['converse'] {
  return (event, conversation) => {
    for (let request = exchange(event, 'first'); request;) {
      const reply = conversation.serve(request);
      request = exchange(reply, conversation.isOver ? 'last' : 'next');
      if (conversation.isOver) return;
    }
  };
}
