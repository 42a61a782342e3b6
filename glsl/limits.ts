/** Input past these is refused before it can exhaust time, memory or the stack. See docs/limits.md. */
export const LIMITS = {
  fileBytes: 4 * 1024 * 1024,
  /** Tokens read from files plus tokens produced by macros. */
  tokens: 1_000_000,
  includes: 2_000,
  includeDepth: 64,
  /** Brackets, statements, operators or macro calls inside one another. */
  nesting: 256,
  arrayLength: 65_536,
  /** Of a buffer's last member. Its later elements cannot be shown. */
  runtimeArrayLength: 2 ** 24,
} as const;
