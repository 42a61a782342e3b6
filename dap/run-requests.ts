import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { locatePosition } from '../debugger/breakpoints/locate.js';
import { evaluate } from '../debugger/run/evaluate.js';
import { changedUniform } from '../debugger/run/set-uniform.js';
import { stepInTargets } from '../debugger/run/stepping.js';
import type { Session } from '../debugger/session.js';
import { thumbnailOf } from '../debugger/views/thumbnail.js';
import { textOf } from '../glsl/source.js';
import type { Site } from '../glsl-instrument/sites.js';
import type { Conductor, Move } from './conductor.js';
import type { Coordinates } from './coordinates.js';
import { LAST_WRITE_REQUEST, PANEL_REQUEST, THUMBNAIL_REQUEST, type Thumbnail } from './editor-protocol.js';
import { Handles } from './handles.js';
import type { Inspection } from './inspection.js';
import { EXCEPTION_NAMES } from './capabilities.js';
import { sessionOf } from '../debugger/debuggee.js';
import { isInShader, type Stop } from '../debugger/stop.js';

/** Each takes a request's arguments, and gives its response's body. */
export type Handlers = Readonly<Record<string, (args: never) => object | void | Promise<object | void>>>;

/** The requests that move a run or look into it. */
export function runRequests(
  conductor: () => Promise<Conductor>,
  inspection: Inspection,
  coordinates: Coordinates,
): Handlers {
  const gotoTargets = new Handles<readonly Site[]>();
  const session = async (): Promise<Session> => sessionOf((await conductor()).debuggee);
  /** Answers at once; the stop follows as an event. */
  const go = async (move: Move): Promise<void> => (await conductor()).proceed(move);
  const proceed = (move: (run: Session) => Promise<Stop>): Promise<void> => go((debuggee) => move(sessionOf(debuggee)));
  let thumbnailJob = new AbortController();

  return {
    continue: () => go((debuggee) => debuggee.go('continue')).then(() => ({ allThreadsContinued: true })),
    next: () => go((debuggee) => debuggee.go('over')),
    stepIn: ({ targetId = 0 }: Dap.StepInArguments) =>
      go((debuggee) => debuggee.go('into', debuggee.session?.stage.marked.calls[targetId - 1])),
    stepOut: () => go((debuggee) => debuggee.go('out')),
    stepBack: () => proceed((run) => run.stepBack()),
    reverseContinue: () => proceed((run) => run.reverseContinue()),
    restartFrame({ frameId }: Dap.RestartFrameArguments) {
      const frame = inspection.frameIndex(frameId);
      return proceed((run) => run.restartFrame(frame));
    },
    goto: ({ targetId }: Dap.GotoArguments) => proceed((run) => run.goTo(gotoTargets.get(targetId))),
    pause: async () => (await conductor()).debuggee.pause(),

    async stepInTargets(): Promise<Dap.StepInTargetsResponse['body']> {
      const { run, stop } = await session();
      const targets = stepInTargets(run, stop.moment).map(({ id, call: { span, callee } }) => {
        const text = textOf(span!).replace(/\s+/g, ' ');
        return {
          id: id + 1,
          label: text.includes(callee.name) ? text : `${callee.name} in ${text}`,
          ...coordinates.range(span!),
        };
      });
      return { targets };
    },
    async gotoTargets({ source, line }: Dap.GotoTargetsArguments): Promise<Dap.GotoTargetsResponse['body']> {
      const sites = locatePosition((await session()).stage, coordinates.position(source, { line }));
      const range = coordinates.range(sites[0].origin.span);
      return { targets: [{ id: gotoTargets.add(sites), label: `line ${range.line}`, ...range }] };
    },

    stackTrace: (args: Dap.StackTraceArguments) => inspection.stackTrace(args),
    scopes: (args: Dap.ScopesArguments) => inspection.scopes(args),
    variables: (args: Dap.VariablesArguments) => inspection.variables(args),
    async evaluate(args: Dap.EvaluateArguments) {
      if (args.context === 'watch') (await conductor()).noteWatch(args.expression);
      return inspection.evaluate(args);
    },
    async exceptionInfo(): Promise<Dap.ExceptionInfoResponse['body']> {
      const { halt } = inspection;
      const kind = isInShader(halt) ? (halt.fault?.kind ?? 'loopLimit') : 'glError';
      return { exceptionId: EXCEPTION_NAMES[kind], breakMode: 'always', description: halt.description };
    },
    async setVariable(args: Dap.SetVariableArguments): Promise<Dap.SetVariableResponse['body']> {
      const argument = await inspection.setFact(args);
      if (argument !== undefined) {
        // The top frame's name has the arguments in it.
        (await conductor()).audience.send('invalidated', { areas: ['stacks'] });
        return { value: argument };
      }
      const target = await inspection.valueNamed(args);
      const { name, numbers } = await changedUniform((await session()).stop.moment, target, args.value);
      await (await conductor()).perform((debuggee) => sessionOf(debuggee).setUniform(name, numbers));
      const { moment } = (await session()).stop;
      return {
        value: await evaluate(moment, target.path).then(
          (value) => value.text(),
          () => args.value,
        ),
      };
    },

    [PANEL_REQUEST]: async () => ({ url: await (await conductor()).panel.listen() }),
    async [LAST_WRITE_REQUEST]({ expression, frameId }: Dap.EvaluateArguments) {
      const value = await inspection.valueNamed({ name: expression, frameId });
      await (await conductor()).perform((debuggee) => sessionOf(debuggee).goToLastWrite(value));
    },
    async [THUMBNAIL_REQUEST]({ expression }: Dap.EvaluateArguments): Promise<Thumbnail> {
      // The pointer has moved on from whatever was asked for before.
      thumbnailJob.abort();
      const { signal } = (thumbnailJob = new AbortController());
      const { png, caption } = await thumbnailOf((await session()).stop.moment, expression, { signal });
      return { png: png.toString('base64'), caption };
    },
  };
}
