import { GlslError } from '../errors.js';
import type { Span } from '../source.js';

interface Group {
  readonly opening: Span;
  readonly isInActiveText: boolean;
  /** The directive that began the current branch. */
  branch: Span;
  isActive: boolean;
  hasChosen: boolean;
  hasElse: boolean;
}

/** The open `#if` groups of one file. */
export class Conditionals {
  private readonly groups: Group[] = [];

  /** @param onSkipped Receives the text between the directives of each branch that is not taken. */
  constructor(private readonly onSkipped: (span: Span) => void) {}

  /** Whether a directive that continues or closes a group stands in text that is read. */
  get isGroupRead(): boolean {
    return this.groups.at(-1)?.isInActiveText ?? true;
  }

  get isActive(): boolean {
    return this.groups.at(-1)?.isActive ?? true;
  }

  open(directive: Span, test: () => boolean): void {
    const isInActiveText = this.isActive;
    const isActive = isInActiveText && test();
    this.groups.push({
      opening: directive,
      branch: directive,
      isInActiveText,
      isActive,
      hasChosen: isActive,
      hasElse: false,
    });
  }

  /** `#elif`, or `#else` when there is no test. */
  alternative(directive: Span, test?: () => boolean): void {
    const group = this.endBranch(directive);
    if (group.hasElse) throw new GlslError('this #if already has its #else.', directive);
    group.isActive = group.isInActiveText && !group.hasChosen && (test?.() ?? true);
    group.hasChosen ||= group.isActive;
    group.hasElse = !test;
    group.branch = directive;
  }

  close(directive: Span): void {
    this.endBranch(directive);
    this.groups.pop();
  }

  expectAllClosed(): void {
    const group = this.groups.at(-1);
    if (group) throw new GlslError('this #if has no #endif.', group.opening);
  }

  private endBranch(directive: Span): Group {
    const group = this.groups.at(-1);
    if (!group) throw new GlslError('this directive has no #if before it.', directive);
    if (group.isInActiveText && !group.isActive && group.branch.file === directive.file) {
      this.onSkipped({ file: directive.file, start: group.branch.end, end: directive.start });
    }
    return group;
  }
}
