import type { Shader } from '../glsl/shader.js';
import type { Call, Expression, FunctionDefinition, FunctionSymbol, Loop, Origin, Variable } from '../glsl/tree.js';

/** A place where an invocation can stop. Each time that it passes one is a step. */
export interface Site {
  readonly id: number;
  /** `end` is the entry point's closing brace; `discarded` follows a `discard`. */
  readonly kind: 'statement' | 'test' | 'increment' | 'end' | 'discarded';
  readonly origin: Origin;
  readonly function: FunctionSymbol;
  /** The loops around it in its function, outermost first. */
  readonly loops: readonly LoopSites[];
  /** Nothing runs here, as at the word `while`: a breakpoint stops, but stepping passes. */
  readonly isSilent: boolean;
  /** Whether it evaluates the test of an `if`, a `switch` or a loop. */
  readonly hasTest: boolean;
  readonly calls: readonly CallSite[];
  readonly segment: Segment;
  readonly offset: number;
}

/** Sites that always run one after another. The stepper counts them together, which keeps it small. */
export interface Segment {
  readonly id: number;
  readonly sites: readonly Site[];
}

export interface CallSite {
  readonly id: number;
  readonly site: Site;
  /** As the user wrote it. Its `span` object also identifies the call in rewritten trees. */
  readonly call: Call;
}

export interface LoopSites {
  readonly form: Loop['form'];
  /** Runs once each time that the loop is entered. */
  readonly entry: Site;
  readonly test: Site;
  /** An increment that is no step of its own. */
  readonly silentIncrement?: Expression;
}

/** A shader with a marker at each site, from which both the stepper and probes are made. */
export interface MarkedShader {
  readonly shader: Shader;
  /** Where the user's code begins: `main`, or the function that a generated `main` calls. */
  readonly entry: FunctionSymbol;
  /** All that `main` reaches, callers first. Segments are numbered in this order. */
  readonly functions: readonly FunctionDefinition[];
  readonly sites: readonly Site[];
  readonly segments: readonly Segment[];
  readonly calls: readonly CallSite[];
  /** The variable that holds each function's return value. */
  readonly results: ReadonlyMap<FunctionSymbol, Variable>;
}

/** How many sites follow this one in its segment: the clock is that far ahead of its step. */
export function leadOf(site: Site | undefined): number {
  return site === undefined ? 0 : site.segment.sites.length - 1 - site.offset;
}
