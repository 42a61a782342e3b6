import type { Wire } from './host.js';

/** For an agent whose holds all come down one line: the first message after a hold has ended begins the next. */
export class HoldSplitter {
  private current: { onMessage(message: Uint8Array): void; onClose(): void } | undefined;

  constructor(
    private readonly send: (message: Uint8Array) => void,
    private readonly onHold: (event: Uint8Array, wire: Wire) => void,
  ) {}

  get isHeld(): boolean {
    return this.current !== undefined;
  }

  receive(message: Uint8Array): void {
    if (this.current) return this.current.onMessage(message);
    const own: NonNullable<HoldSplitter['current']> = (this.current = {
      onMessage: () => undefined,
      onClose: () => undefined,
    });
    this.onHold(message, {
      send: this.send,
      listen: (onMessage, onClose) => Object.assign(own, { onMessage, onClose }),
      close: () => void (this.current === own && (this.current = undefined)),
    });
  }

  end(): void {
    this.current?.onClose();
    this.current = undefined;
  }
}
