/** What the launch field "program" names. An attach configuration has none, and is always for a page. */
export function programKind({ program, attach }: { program: string; attach?: object }): 'shader' | 'page' | 'script' {
  if (attach || /^https?:|\.html?([?#].*)?$/i.test(program)) return 'page';
  return /\.[cm]?[jt]s$/i.test(program) ? 'script' : 'shader';
}
