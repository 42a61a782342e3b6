import { resolve } from 'node:path';
import * as vscode from 'vscode';
import { DEBUG_COMMAND, HISTOGRAM_COMMAND, type LensPlace } from '../language-server/commands.js';
import { configurationFor, DEBUG_TYPE, isApplication } from './configuration.js';
import type { Panels } from './panel.js';

/** The commands behind the language server's code lenses. */
export function registerLensCommands(panels: Panels): vscode.Disposable[] {
  return [
    vscode.commands.registerCommand(DEBUG_COMMAND, (shader: string, place: LensPlace) =>
      start(vscode.Uri.parse(shader), { ...place, line: place.line + 1 }),
    ),
    vscode.commands.registerCommand(HISTOGRAM_COMMAND, async (shader: string, place: LensPlace) => {
      const uri = vscode.Uri.parse(shader);
      const session = running(uri) ?? ((await start(uri, place)) ? running(uri) : undefined);
      if (session)
        panels.show(session, { kind: 'showLoop', path: vscode.Uri.parse(place.uri).fsPath, line: place.line });
    }),
  ];
}

function runs({ program }: vscode.DebugConfiguration, shader: vscode.Uri): boolean {
  const folder = vscode.workspace.getWorkspaceFolder(shader)?.uri.fsPath ?? '';
  return (
    typeof program === 'string' && resolve(folder, program.replace('${workspaceFolder}', folder)) === shader.fsPath
  );
}

function running(shader: vscode.Uri): vscode.DebugSession | undefined {
  const session = vscode.debug.activeDebugSession;
  return session?.type === DEBUG_TYPE && (isApplication(session.configuration) || runs(session.configuration, shader))
    ? session
    : undefined;
}

/** A shader file runs by itself. A template runs only in its application, which a breakpoint stops at `place`. */
async function start(shader: vscode.Uri, place: LensPlace): Promise<boolean> {
  const folder = vscode.workspace.getWorkspaceFolder(shader);
  const { languageId, isUntitled } = await vscode.workspace.openTextDocument(shader);
  const listed = vscode.workspace
    .getConfiguration('launch', folder)
    .get<vscode.DebugConfiguration[]>('configurations', []);
  const ours = listed.filter(({ type }) => type === DEBUG_TYPE);
  if (isUntitled) {
    void vscode.window.showInformationMessage('Save the shader first.');
    return false;
  }
  if (languageId === 'glsl')
    return vscode.debug.startDebugging(
      folder,
      ours.find((one) => runs(one, shader)) ?? configurationFor(shader.fsPath),
    );
  const location = new vscode.Location(vscode.Uri.parse(place.uri), new vscode.Position(place.line - 1, 0));
  const isThere = (one: vscode.Breakpoint): boolean =>
    one instanceof vscode.SourceBreakpoint &&
    one.location.uri.toString() === location.uri.toString() &&
    one.location.range.start.line === place.line - 1;
  const configuration =
    running(shader)?.configuration ?? ours.find(isApplication) ?? (await askForApplication(shader, languageId));
  if (configuration && !vscode.debug.breakpoints.some(isThere))
    vscode.debug.addBreakpoints([new vscode.SourceBreakpoint(location)]);
  return (
    configuration !== undefined && (running(shader) !== undefined || vscode.debug.startDebugging(folder, configuration))
  );
}

async function askForApplication(near: vscode.Uri, languageId: string): Promise<vscode.DebugConfiguration | undefined> {
  const title = 'Which page or Node script runs this shader?';
  const filters = { 'Pages and scripts': ['html', 'htm', 'js', 'mjs', 'cjs'] };
  const chosen =
    languageId === 'html' ? near : (await vscode.window.showOpenDialog({ title, filters, defaultUri: near }))?.at(0);
  return chosen && configurationFor(chosen.fsPath);
}
