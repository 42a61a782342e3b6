/**
 * A query must not count the agent's replays, and cannot be paused. So it is ended, and a query of ours takes over
 * when the application goes on. Results come only after the page has yielded, so they are joined when it asks.
 * A count of primitives is left running, and ours are taken off: ANGLE counts a feedback's earlier ones again in each part.
 */
import type { GL } from '../context.js';
import type { Hooks } from './hook.js';

export class Queries {
  /** The application's active query for each target. */
  readonly active = new Map<number, WebGLQuery>();
  private readonly sequels = new WeakMap<WebGLQuery, { target: number; parts: WebGLQuery[] }>();
  private readonly discounts = new WeakMap<WebGLQuery, number>();
  private isInterrupted = false;

  constructor(private readonly gl: GL) {}

  interrupt(): void {
    if (!this.isInterrupted) for (const [target] of this.interruptible) this.gl.endQuery(target);
    this.isInterrupted = true;
  }

  resume(): void {
    if (!this.isInterrupted) return;
    this.isInterrupted = false;
    for (const [target, query] of this.interruptible) {
      const part = this.gl.createQuery();
      this.sequels.set(query, { target, parts: [...(this.sequels.get(query)?.parts ?? []), part] });
      this.gl.beginQuery(target, part);
    }
  }

  /** The agent has written so many primitives by transform feedback. */
  discount(primitives: number): void {
    const query = this.active.get(this.gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    if (query) this.discounts.set(query, (this.discounts.get(query) ?? 0) + primitives);
  }

  /** Deleting an active query ends it. */
  dropSequels(query: WebGLQuery): void {
    for (const part of this.sequels.get(query)?.parts ?? []) this.gl.deleteQuery(part);
    this.sequels.delete(query);
    this.discounts.delete(query);
  }

  isActive(query: WebGLQuery): boolean {
    return [...this.active.values()].includes(query);
  }

  /** @param own What the driver says of the application's query alone. */
  joined(query: WebGLQuery, name: number, own: unknown): unknown {
    const { gl } = this;
    const sequel = this.sequels.get(query);
    // A result that has not come yet reads as 0.
    if (name === gl.QUERY_RESULT && this.discounts.has(query))
      return Math.max(0, Number(own) - this.discounts.get(query)!);
    if (!sequel || own === null) return own;
    const answers = [own, ...sequel.parts.map((part) => gl.getQueryParameter(part, name) as unknown)];
    if (name === gl.QUERY_RESULT_AVAILABLE) return answers.every(Boolean);
    const isYesOrNo = sequel.target === gl.ANY_SAMPLES_PASSED || sequel.target === gl.ANY_SAMPLES_PASSED_CONSERVATIVE;
    return isYesOrNo ? (answers.find(Boolean) ?? own) : answers.reduce<number>((sum, part) => sum + Number(part), 0);
  }

  private get interruptible(): [number, WebGLQuery][] {
    return [...this.active].filter(([target]) => target !== this.gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
  }
}

export const QUERY_HOOKS: Hooks = {
  beginQuery({ gl, queries }, [target, query]: [number, WebGLQuery], proceed) {
    const wasFree = !queries.active.has(target);
    proceed();
    if (!wasFree || gl.getQuery(target, gl.CURRENT_QUERY) !== query) return;
    queries.dropSequels(query);
    queries.active.set(target, query);
  },
  endQuery({ queries }, [target]: [number], proceed) {
    queries.active.delete(target);
    proceed();
  },
  deleteQuery({ queries }, [query]: [WebGLQuery | null], proceed) {
    proceed();
    if (query) queries.dropSequels(query);
    for (const [target, active] of queries.active) if (active === query) queries.active.delete(target);
  },
  getQuery: ({ gl, queries }, [target, name]: [number, number], proceed) =>
    (name === gl.CURRENT_QUERY && queries.active.get(target)) || proceed(),
  getQueryParameter({ gl, queries, errors }, [query, name]: [WebGLQuery, number], proceed) {
    if (!queries.isActive(query)) return queries.joined(query, name, proceed());
    errors.raise(gl.INVALID_OPERATION);
    return null;
  },
};
