/** Translates what there is to see of a held application beside its shaders: the GL call, the script's stack and GL's state. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ApplicationSession } from '../debugger/application/application-session.js';
import type { ScriptFrame } from '../debugger/application/call-sites.js';
import { describeHold } from '../debugger/application/hold.js';
import type { Fact, Section } from '../host-agent/application-protocol.js';
import type { Coordinates } from './coordinates.js';

export interface FactList {
  facts(): Promise<readonly Fact[]>;
  /** Set where they can be changed. Gives the new value. */
  set?(name: string, text: string): Promise<string>;
}

const SECTIONS: Readonly<Record<Section, string>> = {
  arguments: 'Arguments',
  state: 'GL state',
  uniforms: 'Uniforms',
  attributes: 'Attributes',
  textures: 'Textures',
  target: 'Target',
};

/** The GL call, then the script's frames. Between calls there is one frame, at the place of the last draw. */
export async function callFrames(
  application: ApplicationSession,
  coordinates: Coordinates,
): Promise<Omit<DebugProtocol.StackFrame, 'id'>[]> {
  const { hold, running } = application;
  const { call, stack } = hold.event;
  const scripts = await running.callSites.frames(stack, hold.place.realm.url);
  const placeOf = (frame: ScriptFrame | undefined): Pick<DebugProtocol.StackFrame, 'source' | 'line' | 'column'> =>
    frame?.path ? { source: coordinates.source(frame.path), ...coordinates.point(frame) } : { line: 0, column: 0 };
  const site = scripts.find(({ isLibrary, path }) => !isLibrary && path) ?? scripts.at(0);
  return [
    { name: call ? `${call.name}(${call.args})` : describeHold(hold), ...placeOf(site) },
    ...(call ? scripts : []).map((frame) => ({
      name: frame.path ? frame.name : `${frame.name} (${frame.url.split('/').at(-1)}:${frame.line})`,
      ...placeOf(frame),
      ...(frame.isLibrary && { presentationHint: 'subtle' as const }),
    })),
  ].map((frame) => ({ ...frame, canRestart: false }));
}

/** @param isForShader A shader's frame has the uniforms already. */
export function factScopes(application: ApplicationSession, isForShader: boolean): [name: string, list: FactList][] {
  const { hold } = application;
  const { call, context } = hold.event;
  const isLeftOut = (section: Section): boolean =>
    context === undefined || (section === 'arguments' ? isForShader || !call : section === 'uniforms' && isForShader);
  return (Object.keys(SECTIONS) as Section[])
    .filter((section) => !isLeftOut(section))
    .map((section) => [
      SECTIONS[section],
      {
        facts: async () => (await hold.host.ask('inspect', { section })).facts,
        set:
          section === 'arguments' && application.canChangeArguments
            ? (name, text) => application.setArgument(name, text)
            : undefined,
      },
    ]);
}
