import * as vscode from 'vscode';
import { LAST_WRITE_REQUEST } from '../dap/editor-protocol.js';
import { configurationFor, DEBUG_TYPE } from './configuration.js';
import { expressionUnderCursor } from './expression-at.js';
import { isInnermost, stoppedFrame } from './hovers.js';
import type { Panels } from './panel.js';

/** What the Variables view passes to a command of its menu. */
interface VariableContext {
  readonly variable?: { readonly name: string; readonly evaluateName?: string };
}

/** A command on the variable that was right-clicked, or else on the expression at the cursor. */
function onExpression(
  act: (expression: string, frame: vscode.DebugStackFrame) => PromiseLike<unknown>,
): (context?: VariableContext) => Promise<void> {
  return async (context) => {
    const editor = vscode.window.activeTextEditor;
    const range = editor && expressionUnderCursor(editor.document, editor.selection.active)?.range;
    const expression =
      context?.variable?.evaluateName ?? context?.variable?.name ?? (range && editor.document.getText(range));
    const frame = stoppedFrame();
    try {
      if (!frame || !expression) throw new Error('Stop in a shader, and put the cursor on a variable.');
      await act(expression, frame);
    } catch (error) {
      void vscode.window.showInformationMessage((error as Error).message);
    }
  };
}

export function registerCommands(panels: Panels): vscode.Disposable[] {
  const commands = {
    async debugFile(uri = vscode.window.activeTextEditor?.document.uri): Promise<void> {
      if (uri)
        await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), configurationFor(uri.fsPath));
    },
    showPanel(): void {
      const session = vscode.debug.activeDebugSession;
      if (session?.type === DEBUG_TYPE) panels.show(session);
    },
    showImage: onExpression(async (expression, frame) => {
      if (!(await isInnermost(frame))) throw new Error('Images show the innermost frame. Step out to this one first.');
      panels.show(frame.session, { kind: 'showImage', expression });
    }),
    goToLastWrite: onExpression((expression, { session, frameId }) =>
      session.customRequest(LAST_WRITE_REQUEST, { expression, frameId }),
    ),
  };
  return Object.entries(commands).map(([name, command]) =>
    vscode.commands.registerCommand(`shadertap.${name}`, command),
  );
}
