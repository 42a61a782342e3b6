import * as vscode from 'vscode';
import { CLOCK_REQUEST, GO_TO_DRAW_REQUEST, RUN_TO_REQUEST } from '../dap/editor-protocol.js';
import { GL_FUNCTIONS } from '../host-agent/application-protocol.js';
import { DEBUG_TYPE } from './configuration.js';

const SLOW_RATE = 0.25;

export async function withApplication(use: (session: vscode.DebugSession) => PromiseLike<unknown>): Promise<void> {
  const session = vscode.debug.activeDebugSession;
  try {
    if (session?.type !== DEBUG_TYPE) throw new Error('Start debugging an application first.');
    await use(session);
  } catch (error) {
    // A run that is ended on its way is no failure.
    if (!session || vscode.debug.activeDebugSession === session)
      void vscode.window.showInformationMessage((error as Error).message);
  }
}

function request(command: string, args: object): Promise<void> {
  return withApplication((session) => session.customRequest(command, args));
}

export function registerApplicationCommands(): vscode.Disposable[] {
  const commands = {
    nextDraw: () => request(RUN_TO_REQUEST, { goal: 'draw' }),
    nextProgram: () => request(RUN_TO_REQUEST, { goal: 'program' }),
    endOfFrame: () => request(RUN_TO_REQUEST, { goal: 'frameEnd' }),
    async runToCall(): Promise<void> {
      const goal = await vscode.window.showQuickPick(GL_FUNCTIONS.toSorted(), {
        placeHolder: 'The GL function to run to',
      });
      if (goal) await request(RUN_TO_REQUEST, { goal });
    },
    goToDraw: (draw: number) => request(GO_TO_DRAW_REQUEST, { draw }),
    freezeClock: () => request(CLOCK_REQUEST, { rate: 0 }),
    slowClock: () => request(CLOCK_REQUEST, { rate: SLOW_RATE }),
    runClock: () => request(CLOCK_REQUEST, { rate: 1 }),
    stepClock: () => request(CLOCK_REQUEST, { step: true }),
  };
  return Object.entries(commands).map(([name, command]) =>
    vscode.commands.registerCommand(`shadertap.${name}`, command),
  );
}
