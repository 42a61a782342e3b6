import * as vscode from 'vscode';
import type { LineCost } from '../debugger/views/cost.js';

const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** Each line's executions, in a column at its left. An icon in the glyph margin would get in the way of breakpoints. */
export class Heat {
  private lines: readonly LineCost[] = [];
  private readonly column = vscode.window.createTextEditorDecorationType({
    before: {
      contentText: '\u00a0',
      width: '6ch',
      height: '100%',
      margin: '0 1ch 0 0',
      color: new vscode.ThemeColor('editor.foreground'),
    },
  });
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors(() => this.paint());

  show(lines: readonly LineCost[]): void {
    this.lines = lines;
    this.paint();
  }

  dispose(): void {
    this.column.dispose();
    this.listener.dispose();
  }

  private paint(): void {
    const most = Math.max(1, ...this.lines.map(({ executions }) => executions));
    for (const editor of vscode.window.visibleTextEditors) {
      const { uri, lineCount } = editor.document;
      const counts = new Map(
        this.lines
          .filter(({ path }) => vscode.Uri.file(path).fsPath === uri.fsPath)
          .map(({ line, executions }) => [line - 1, executions]),
      );
      // Lines with no count get an empty cell, so that the code stays aligned.
      const cells = Array.from({ length: counts.size > 0 ? lineCount : 0 }, (_, line): vscode.DecorationOptions => {
        const executions = counts.get(line);
        const range = new vscode.Range(line, 0, line, 0);
        if (executions === undefined) return { range };
        const backgroundColor = `rgba(240, 80, 30, ${(0.75 * Math.sqrt(executions / most)).toFixed(2)})`;
        return {
          range,
          renderOptions: { before: { contentText: COMPACT.format(executions).padStart(5, '\u00a0'), backgroundColor } },
        };
      });
      editor.setDecorations(this.column, cells);
    }
  }
}
