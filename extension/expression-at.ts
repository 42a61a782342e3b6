import * as vscode from 'vscode';

/** A name, after the fields and indices that lead to it. */
const ACCESS_CHAIN = /(?:[A-Za-z_]\w*(?:\[(?:[^[\]]|\[[^[\]]*\])*\])*\s*\.\s*)*[A-Za-z_]\w*$/;

/** VS Code's own guess stops at brackets, so it would evaluate `color` alone for `lights[i].color`. */
export function expressionUnderCursor(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.EvaluatableExpression | undefined {
  const word = document.getWordRangeAtPosition(position, /\w+/);
  if (!word) return undefined;
  const text = document.lineAt(position).text.slice(0, word.end.character);
  const start = ACCESS_CHAIN.exec(text)?.index;
  // After a call, as in `f(x).y`, or in a number, as in `1e3`, the name alone would mean something else.
  if (start === undefined || /[\w.]\s*$/.exec(text.slice(0, start))?.[0].match(/^(\.\s*|\w)$/)) return undefined;
  return new vscode.EvaluatableExpression(word.with(word.start.with({ character: start })));
}
