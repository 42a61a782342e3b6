import { DebugError } from '../debugger/errors.js';

/** Numbers for things that the client refers to. None is used twice, so a late request cannot get another stop's value. */
export class Handles<Thing> {
  private readonly things = new Map<number, Thing>();
  private last = 0;

  add(thing: Thing): number {
    this.things.set(++this.last, thing);
    return this.last;
  }

  get(handle: number): Thing {
    if (!this.things.has(handle)) throw new DebugError('This belongs to an earlier stop.');
    return this.things.get(handle)!;
  }

  clear(): void {
    this.things.clear();
  }
}
