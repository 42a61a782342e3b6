export type GlFunction = (this: object, ...args: unknown[]) => unknown;

/** What a wrapper asks before each call. While it is open, the call goes straight to the driver. */
export interface Gate {
  isOpen: boolean;
  enter(self: object, real: GlFunction, args: unknown[]): unknown;
}

export type WrapperMaker = (real: GlFunction, gate: Gate) => GlFunction;
