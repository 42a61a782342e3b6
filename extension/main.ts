import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { OPEN_HOST_EVENT, RELOADED_EVENT } from '../dap/editor-protocol.js';
import { registerCommands } from './commands.js';
import { ConfigurationProvider, DEBUG_TYPE, isApplication } from './configuration.js';
import { registerHovers } from './hovers.js';
import { Panels } from './panel.js';
import { Problems, type Problem } from './problems.js';
import { openWebviewHost } from './webview-host.js';
import { keepCursor } from './keep-cursor.js';
import { registerApplicationCommands } from './application-commands.js';
import { Language } from './language-client.js';
import { registerLensCommands } from './lenses.js';
import { registerCaptureCommands } from './capture.js';
import { registerTraceEditor } from './trace-editor.js';
import { DrawTree } from './draw-tree.js';

function showApplicationViews(isOn: boolean): void {
  void vscode.commands.executeCommand('setContext', 'shadertap.inApplication', isOn);
}

let language: Language | undefined;

export function deactivate(): Promise<void> | undefined {
  return language?.stop();
}

export function activate(context: vscode.ExtensionContext): void {
  const cli = context.asAbsolutePath('dist/cli.js');
  language = new Language(cli);
  const problems = new Problems();
  const panels = new Panels(context.extensionUri);
  const draws = new DrawTree();

  const adapter = (): vscode.DebugAdapterExecutable => {
    // The manifest already keeps the extension off in such a workspace, but a setting can overrule that.
    if (!vscode.workspace.isTrusted) throw new Error('Shadertap runs shaders only in a trusted workspace.');
    const args = [cli, 'dap'];
    const cwd = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    return new vscode.DebugAdapterExecutable(process.execPath, args, { cwd, env: { ELECTRON_RUN_AS_NODE: '1' } });
  };
  const tracker = (session: vscode.DebugSession): vscode.DebugAdapterTracker => ({
    onDidSendMessage({
      command,
      event,
      success,
      body,
    }: Partial<DebugProtocol.ErrorResponse> & { event?: string }): void {
      if (event === RELOADED_EVENT && !('message' in body!)) keepCursor();
      if (event === 'stopped') panels.noteStop(session);
      if (event === 'stopped' && isApplication(session.configuration)) void draws.show(session);
      if (event === 'continued' || event === 'terminated' || command === 'continue') void draws.show();
      if (command !== 'launch' && command !== 'attach') return;
      showApplicationViews(Boolean(success) && isApplication(session.configuration));
      const { format, variables } = body?.error ?? {};
      void problems.mark({ message: format, path: variables?.path, line: Number(variables?.line) }, true);
      if (success && vscode.workspace.getConfiguration('shadertap').get('openPanel')) panels.show(session);
    },
  });

  context.subscriptions.push(
    problems,
    draws,
    ...registerApplicationCommands(),
    ...registerCaptureCommands(context.extensionUri),
    ...registerTraceEditor(context.extensionUri, cli),
    vscode.debug.onDidTerminateDebugSession(({ type }) => type === DEBUG_TYPE && showApplicationViews(false)),
    ...registerCommands(panels),
    ...registerLensCommands(panels),
    ...registerHovers(),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, new ConfigurationProvider(context.secrets)),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, { createDebugAdapterDescriptor: adapter }),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, { createDebugAdapterTracker: tracker }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type !== DEBUG_TYPE) return;
      if (event === OPEN_HOST_EVENT) openWebviewHost((body as { url: string }).url, context.extensionUri);
      if (event === RELOADED_EVENT) void problems.mark(body as Partial<Problem>);
    }),
  );
}
