import * as vscode from 'vscode';
import { OPEN_HOST_EVENT } from '../dap/editor-protocol.js';
import { ConfigurationProvider, configurationFor, DEBUG_TYPE } from './configuration.js';
import { errorRevealer } from './error-revealer.js';
import { expressionUnderCursor } from './hover-expression.js';
import { openWebviewHost } from './webview-host.js';

export function activate(context: vscode.ExtensionContext): void {
  const adapter = (): vscode.DebugAdapterExecutable => {
    // The manifest already keeps the extension off in such a workspace, but a setting can overrule that.
    if (!vscode.workspace.isTrusted) throw new Error('Shadertap runs shaders only in a trusted workspace.');
    const args = [context.asAbsolutePath('dist/cli.js'), 'dap'];
    const cwd = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    return new vscode.DebugAdapterExecutable(process.execPath, args, { cwd, env: { ELECTRON_RUN_AS_NODE: '1' } });
  };
  const debugFile = async (uri = vscode.window.activeTextEditor?.document.uri): Promise<void> => {
    if (uri) await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), configurationFor(uri.fsPath));
  };
  const problems = vscode.languages.createDiagnosticCollection(DEBUG_TYPE);

  context.subscriptions.push(
    problems,
    vscode.workspace.onDidChangeTextDocument(
      ({ document, contentChanges }) => contentChanges.length > 0 && problems.delete(document.uri),
    ),
    vscode.commands.registerCommand('shadertap.debugFile', debugFile),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, new ConfigurationProvider()),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, { createDebugAdapterDescriptor: adapter }),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: () => errorRevealer(problems),
    }),
    vscode.languages.registerEvaluatableExpressionProvider('glsl', {
      provideEvaluatableExpression: expressionUnderCursor,
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type === DEBUG_TYPE && event === OPEN_HOST_EVENT)
        openWebviewHost((body as { url: string }).url, context.extensionUri);
    }),
  );
}
