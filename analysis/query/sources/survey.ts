/** Takes an onlooker through the holds of one frame of an application or a trace. */
import type { Application } from '../../../debugger/application/application.js';
import { targetAt } from '../../../debugger/application/held-source.js';
import { contextNumber, isAtDraw, type Hold } from '../../../debugger/application/hold.js';
import type { FrameSurvey } from '../../../debugger/application/objectives.js';
import type { ScriptFrame } from '../../../debugger/application/call-sites.js';
import type { Host } from '../../../debugger/hosts/host.js';
import { programKind } from '../../../debugger/program-kind.js';
import type { Target } from '../../../debugger/target.js';
import type { Plan } from '../../../host-agent/application-protocol.js';
import type { OpenDraw } from '../tables/reader.js';
import type { Onlooker } from './source.js';

export function whyNoGlobals({ isTrace, config }: Application, isReplay: boolean): string | undefined {
  if (isTrace || isReplay) return 'the application does not run while a trace or a capture is replayed';
  return programKind(config) === 'executable' ? 'only the globals of JavaScript can be read' : undefined;
}

export function openDrawAt({ program }: Hold, target: Target, willRun: boolean): OpenDraw {
  return {
    target,
    willRun,
    mainPath: (stage) => (program?.stages[stage]?.mainFile ?? program?.stages[stage]?.file)?.path,
  };
}

export class ApplicationSurvey implements FrameSurvey {
  private afterDraw: ((host: Host) => Promise<void>) | undefined;
  private passing: Plan['passing'];
  private readonly stacks = new Map<string, Promise<ScriptFrame[]>>();

  /** @param only The one draw that is wanted. */
  constructor(
    private readonly application: Application,
    private readonly onlooker: Onlooker,
    private readonly only?: number,
  ) {}

  plan(frame: number): Partial<Plan> {
    const { questions, deciders, wantsDraws } = this.onlooker;
    const at = wantsDraws ? { frame, draw: this.only } : undefined;
    return {
      log: { ...questions, deciders, frame },
      at,
      passing: this.passing,
      afterDraws: this.afterDraw !== undefined,
    };
  }

  async see(hold: Hold): Promise<void> {
    const { application, onlooker, afterDraw, only, stacks } = this;
    const { config, callSites } = application;
    const { host, event, place } = hold;
    this.afterDraw = undefined;
    if (event.at === 'drawn') return afterDraw?.(host);
    const isWanted = isAtDraw(hold) && onlooker.wantsDraws && (only ?? event.draw) === event.draw;
    if (!isWanted && event.at !== 'frameEnd') return;
    const log = await host.ask('log', {});
    const isElsewhere = isWanted && (config.context ?? contextNumber(hold)) !== contextNumber(hold);
    const calls = log.calls.map(async (call) => {
      const { stack, draw } = call;
      if (stack && !stacks.has(stack)) stacks.set(stack, callSites.frames(stack, place.realm.url));
      const isLeftOut = (only !== undefined && draw !== only) || (isElsewhere && draw === event.draw);
      return { ...call, isLeftOut, frames: stack ? await stacks.get(stack) : undefined };
    });
    onlooker.calls(event.frame, { ...log, calls: await Promise.all(calls) });
    if (!isWanted) return onlooker.end();
    const { afterwards, nextChance } = await onlooker.draw(async () =>
      openDrawAt(hold, await targetAt(hold, config, () => undefined), true),
    );
    this.afterDraw = afterwards;
    this.passing = nextChance === undefined ? undefined : { like: event.draw, until: nextChance };
  }
}
