import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { EDITOR_HOST_FIELD } from '../dap/editor-protocol.js';
import { newSecret } from '../debugger/hosts/secret.js';
import { programKind } from '../debugger/program-kind.js';

export const DEBUG_TYPE = 'shadertap';

const SECRET_KEY = 'attach';
const ENTRY_POINT = /\b(main|mainImage|transition)\s*\(/;

export function configurationFor(program: string): vscode.DebugConfiguration {
  return { type: DEBUG_TYPE, request: 'launch', name: 'Debug shader', program };
}

export function isApplication({ request, program }: vscode.DebugConfiguration): boolean {
  return request === 'attach' || programKind({ program: String(program) }) !== 'shader';
}

/** Makes F5 work with no launch.json, and adds the user's settings to every launch. */
export class ConfigurationProvider implements vscode.DebugConfigurationProvider {
  private lastProgram: string | undefined;

  constructor(private readonly secrets: vscode.SecretStorage) {}

  resolveDebugConfiguration(_: unknown, given: vscode.DebugConfiguration): vscode.DebugConfiguration | undefined {
    if (given.request) return given;
    const document = vscode.window.activeTextEditor?.document;
    // A stop often leaves an included file in front, and F5 there means the shader that includes it.
    const isWhole =
      document?.languageId === 'html' || (document?.languageId === 'glsl' && ENTRY_POINT.test(document.getText()));
    const program =
      !isWhole && this.lastProgram ? this.lastProgram : document?.isUntitled ? undefined : document?.uri.fsPath;
    if (program) return { ...given, ...configurationFor(program) };
    void vscode.window.showErrorMessage('Open a saved shader file or page, and press F5 again.');
    return undefined;
  }

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    given: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration> {
    const program = typeof given.program === 'string' ? given.program : '';
    const cwd =
      (folder ?? vscode.workspace.getWorkspaceFolder(vscode.Uri.file(program)))?.uri.fsPath ?? dirname(program);
    const settings = vscode.workspace.getConfiguration('shadertap', folder);
    const common = { cwd, includePaths: settings.get('includePaths') };
    if (given.request === 'attach') return { ...common, secret: await this.lastingSecret(), ...given };
    this.lastProgram = program;
    return {
      ...common,
      ...(given.noDebug === true && { stopOnEntry: false }),
      ...(!isApplication(given) && {
        defines: settings.get('defines'),
        defaultVersion: parseInt(settings.get('defaultVersion', '')) || undefined,
      }),
      browser: settings.get<string>('browser') || undefined,
      ...given,
      [EDITOR_HOST_FIELD]: true,
    };
  }

  /** With a fixed port, the script tag then stays the same from run to run, and no secret stands in launch.json. */
  private async lastingSecret(): Promise<string> {
    const secret = (await this.secrets.get(SECRET_KEY)) ?? newSecret();
    await this.secrets.store(SECRET_KEY, secret);
    return secret;
  }
}
