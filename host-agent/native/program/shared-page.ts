import { ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import type { LogRule } from './call-log.js';

// As in shared.h. The program has the file mapped, so it sees each write at once.
const [CLOCK_BYTES, MOST_FUNCTIONS, PROGRAM_BUCKETS] = [40, 4096, 1024];
const [REPORTED, RECORDED, RULE_BYTES] = [1, 2, 8];
const LOGGED_AT = CLOCK_BYTES + MOST_FUNCTIONS * (1 + RULE_BYTES) + PROGRAM_BUCKETS;
const LOG_WORDS = 2 ** 19;
const [REAL, SHOWN, LAST, IS_SET] = [1, 2, 3, 4];

/** What the library reads without asking the agent: which calls to tell of, and the time that the program sees. It also logs calls there. */
export class SharedPage {
  private readonly file: number;
  private wordsRead = 0;

  constructor(path: string) {
    this.file = openSync(path, 'w+', 0o600);
    writeSync(this.file, Float64Array.of(1));
    ftruncateSync(this.file, LOGGED_AT + (1 + LOG_WORDS) * 8);
  }

  /** @param programs A draw with one of these is told of, whatever its function. */
  setGates(
    functions: readonly { readonly id: number }[],
    programs: readonly number[],
    recorded: readonly { readonly id: number }[] = [],
  ): void {
    const bytes = new Uint8Array(MOST_FUNCTIONS + PROGRAM_BUCKETS);
    for (const { id } of functions) bytes[id] = REPORTED;
    for (const { id } of recorded) bytes[id] |= RECORDED;
    // The library takes the program to be 0 after a change of context.
    for (const name of programs) bytes[MOST_FUNCTIONS + (name % PROGRAM_BUCKETS)] = bytes[MOST_FUNCTIONS] = 1;
    writeSync(this.file, bytes, 0, bytes.length, CLOCK_BYTES);
  }

  /** @param rules By function. */
  setRules(rules: readonly LogRule[]): void {
    const bytes = new Uint8Array(MOST_FUNCTIONS * RULE_BYTES);
    rules.forEach(({ when, argumentCount, pointer, counter = 255, bytes: size }, id) => {
      bytes.set([when, argumentCount, pointer, counter], id * RULE_BYTES);
      new DataView(bytes.buffer).setUint32(id * RULE_BYTES + 4, size, true);
    });
    writeSync(this.file, bytes, 0, bytes.length, CLOCK_BYTES + MOST_FUNCTIONS + PROGRAM_BUCKETS);
  }

  /**
   * What the library has logged since this was last called.
   * @param isHeld Whether a thread waits in an event. No other can then log, so the log is emptied.
   */
  readLog(isHeld: boolean): BigInt64Array {
    const logged = new BigInt64Array(1);
    readSync(this.file, logged, 0, 8, LOGGED_AT);
    const words = new BigInt64Array(Number(logged[0]) - this.wordsRead);
    if (words.length > 0) readSync(this.file, words, 0, words.byteLength, LOGGED_AT + (1 + this.wordsRead) * 8);
    if (isHeld && logged[0] > 0) writeSync(this.file, new Uint8Array(8), 0, 8, LOGGED_AT);
    this.wordsRead = isHeld ? 0 : Number(logged[0]);
    return words;
  }

  /** Stops the program's clock, and returns the function that starts it again. */
  stop(): (rate: number, advance?: number) => void {
    const words = new BigInt64Array(CLOCK_BYTES / 8);
    const rates = new Float64Array(words.buffer);
    readSync(this.file, words, 0, CLOCK_BYTES, 0);
    const now = process.hrtime.bigint();
    const running = words[IS_SET] ? words[SHOWN] + BigInt(Math.round(Number(now - words[REAL]) * rates[0])) : now;
    const shown = rates[0] === 0 ? words[LAST] : running;
    return (rate, advance = 0) => {
      const step = BigInt(Math.round(advance * 1e6));
      rates[0] = rate;
      words.set([process.hrtime.bigint(), shown + step, (words[LAST] || shown) + step, 1n], REAL);
      writeSync(this.file, words, 0, CLOCK_BYTES, 0);
    };
  }

  /** The library sees that for itself. */
  frameEnded(): void {}
}
