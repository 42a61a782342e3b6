import { DebugError, HostError } from '../errors.js';
import { evaluate } from '../run/evaluate.js';
import type { Moment } from '../run/moment.js';

const MOST_SLOTS = 64;

/** Fills each `{expression}` of a logpoint's message. One that has no value leaves the reason in its place. */
export async function formatLogMessage(template: string, moment: Moment): Promise<string> {
  const parts = template.split(/\{([^{}]+)\}/).map(async (part, index) => {
    if (index % 2 === 0) return part;
    try {
      return await (await evaluate(moment, part)).text(MOST_SLOTS);
    } catch (error) {
      if (!(error instanceof DebugError) || error instanceof HostError) throw error;
      return `<${error.message}>`;
    }
  });
  return (await Promise.all(parts)).join('');
}
