/** Some engines skip a frame whose time has not moved on, so a frozen clock creeps by too little for a shader to see. */
const CREEP_MS = 1e-9;
/** A loop that waits for the time would never end under a frozen clock. After so many looks in one frame, it moves. */
const MOST_FROZEN_READINGS = 200_000;

type Source = 'frame' | 'performance' | 'date';

/** The time that the application sees. It leaves out the time for which it is held, and can be slowed or frozen. */
export class Clock {
  private readonly realNow = performance.now.bind(performance);
  private rate = 1;
  /** At the real time `real`, it showed `shown`. */
  private anchor = { real: 0, shown: 0 };
  /** Frozen, each source repeats its own last answer, so that the last frame is drawn again. */
  private readonly last: Record<Source, number> = { frame: 0, performance: 0, date: 0 };
  private lastRealFrame = NaN;
  private frozenReadings = 0;

  /** Takes over `performance.now` and `Date`. */
  install(): void {
    const RealDate = Date;
    const realDateNow = Date.now;
    let epoch = realDateNow() - this.realNow();
    const dateNow = (): number => {
      // The system's clock may be set, or go on while the machine sleeps.
      const drift = realDateNow() - this.realNow() - epoch;
      if (this.rate === 1 && Math.abs(drift) > 100) epoch += drift;
      return Math.floor(epoch + this.read('date', this.realNow()));
    };
    performance.now = () => this.read('performance', this.realNow());
    RealDate.now = dateNow;
    globalThis.Date = RealDate.prototype.constructor = new Proxy(RealDate, {
      construct: (target, args, subclass) =>
        Reflect.construct(target, args.length > 0 ? args : [dateNow()], subclass) as Date,
    });
  }

  /** The time of an animation frame, which is the same for all its callbacks. */
  frameTime(real: number): number {
    if (real === this.lastRealFrame) return this.last.frame;
    this.lastRealFrame = real;
    this.last.frame += CREEP_MS;
    return this.read('frame', real);
  }

  frameEnded(): void {
    this.frozenReadings = 0;
  }

  /** Returns the function that starts it again. */
  stop(): (rate: number, advance?: number) => void {
    const shown = this.rate === 0 ? Math.max(...Object.values(this.last)) : this.at(this.realNow());
    return (rate, advance = 0) => {
      for (const source of Object.keys(this.last) as Source[])
        this.last[source] = (this.last[source] || (rate === 0 ? shown : 0)) + advance;
      this.anchor = { real: this.realNow(), shown: shown + advance };
      this.rate = rate;
    };
  }

  private at(real: number): number {
    return this.anchor.shown + (real - this.anchor.real) * this.rate;
  }

  private read(source: Source, real: number): number {
    if (this.rate > 0) this.last[source] = Math.max(this.last[source], this.at(real));
    else if (++this.frozenReadings > MOST_FROZEN_READINGS) this.last[source] += 0.01;
    return this.last[source];
  }
}
