/**
 * GLSL lets a driver reorder arithmetic, and Mesa does so only where a result is used once. Reporting a variable is a second
 * use, so the last bits can change. Whatever leads to an `invariant` output is computed as it is written.
 * @param text Preprocessed, with its directives at the top.
 * @param only The one output to mark. Default: all of a fragment shader's.
 */
export function withExactOutputs(text: string, only?: string): string {
  const declaration = only
    ? new RegExp(`\\b(?:out|varying)\\b[^;(){}]* (${only});`, 'g')
    : /\bout\b[^;(){}]*?(\w+) *(?:\[ *\d+ *\] *)?;/g;
  const builtins = only ? [] : ['gl_FragColor', 'gl_FragData'].filter((name) => new RegExp(`\\b${name}\\b`).test(text));
  const [head] = /^(#.*\n)*/.exec(text)!;
  const body = text.slice(head.length).replace(declaration, '$& invariant $1;');
  return head + builtins.map((name) => `invariant ${name}; `).join('') + body;
}

/** For any text of a vertex shader. */
export function withExactPosition(text: string): string {
  return text.replace(/\bvoid\s+main\s*\(/, 'invariant gl_Position; $&');
}
