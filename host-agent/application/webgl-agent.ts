import { Interceptor } from '../intercept/interceptor.js';
import { ApplicationAgent, type Surroundings } from './application-agent.js';
import { Clock } from './clock.js';
import type { Stack } from './frames.js';

/** The agent that lives in the application's own JavaScript. */
export class WebGlAgent extends ApplicationAgent {
  readonly clock = new Clock();
  readonly interceptor = new Interceptor(this);

  constructor(surroundings: Surroundings) {
    super(surroundings);
    this.clock.install();
  }

  protected takeStack(): Stack {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 40;
    const error = new Error();
    Error.stackTraceLimit = limit;
    return error;
  }

  protected watch(seesAllCalls: boolean): void {
    this.interceptor.watchAll(seesAllCalls);
  }
}
