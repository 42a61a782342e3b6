/**
 * Makes a vertex shader count instances from a uniform's value, so that one instance can be drawn alone.
 * @param text Preprocessed, with its directives at the top.
 */
export function countingInstancesFrom(uniform: string, text: string): string {
  if (!/\bgl_InstanceID\b/.test(text)) return text;
  const [head] = /^(#.*\n)*/.exec(text)!;
  const body = text.slice(head.length).replace(/\bgl_InstanceID\b/g, `(gl_InstanceID + ${uniform})`);
  return `${head}uniform highp int ${uniform};\n${body}`;
}
