import { closest, distance } from 'fastest-levenshtein';
import { textOf, type Span } from './source.js';

/** A replacement of some text. */
export interface Edit {
  readonly span: Span;
  readonly text: string;
}

export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
}

export interface FaultDetails {
  /**
   * `syntax` hides the other faults of its line. `undeclared`, `stage` and `unclosed` may be none at all in a piece of
   * a shader. `absent` is none where a template has gaps. After `include`, names are missing through no fault of their own.
   * `unread` is valid GLSL that the front end cannot read: it stops the debugger, and is no fault in an editor.
   */
  readonly kind?:
    'syntax' | 'unclosed' | 'undeclared' | 'absent' | 'stage' | 'include' | 'precision' | 'unused' | 'unread';
  /** The name that is undeclared. */
  readonly name?: string;
  readonly severity?: 'warning' | 'hint';
  readonly fixes?: readonly Fix[];
}

/** A fault in GLSL text. The message leaves the place to `span`. */
export class GlslError extends Error {
  constructor(
    message: string,
    readonly span: Span,
    readonly details: FaultDetails = {},
  ) {
    super(message);
  }
}

/** Hears of each fault, so that reading can go on after it. Where there is none, the first fault is thrown. */
export interface FaultListener {
  fault(error: GlslError): void;
}

export function raise(listener: FaultListener | undefined, error: GlslError): void {
  if (!listener) throw error;
  listener.fault(error);
}

/** Undefined if the work fails and there is a listener. */
export function attempt<Result>(listener: FaultListener | undefined, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof GlslError)) throw error;
    raise(listener, error);
    return undefined;
  }
}

/** @param message Without the suggestion, which is added. */
export function unknownName(
  message: string,
  { text, span }: { text: string; span: Span },
  known: Iterable<string>,
  kind?: 'undeclared' | 'absent',
): GlslError {
  const others = [...known].filter((name) => name !== text);
  const nearest = nearestName(text, others);
  const fixes =
    nearest && textOf(span) === text ? [{ title: `Change to "${nearest}"`, edits: [{ span, text: nearest }] }] : [];
  return new GlslError(message + suggestion(text, nearest ? [nearest] : []), span, { kind, name: text, fixes });
}

/** The known name that `name` is most likely a misspelling of. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  const byLowerCase = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return undefined;
  const nearest = closest(name.toLowerCase(), [...byLowerCase.keys()]);
  const letters = (word: string): string => [...word].sort().join('');
  const mayBeTwoOff = name.length > 4 || letters(name.toLowerCase()) === letters(nearest);
  // A name in capitals is a macro's, and no slip for a function's.
  const isOtherKind = !/[a-z]/.test(name) && /[a-z]/.test(byLowerCase.get(nearest)!);
  const tolerance = name.length <= 2 || isOtherKind ? 0 : mayBeTwoOff ? 2 : 1;
  return distance(name.toLowerCase(), nearest) <= tolerance ? byLowerCase.get(nearest) : undefined;
}

/** A sentence to append to a message, or nothing when no name is close. */
export function suggestion(name: string, known: Iterable<string>): string {
  const nearest = nearestName(name, known);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
