/** Refreshes the views in each frame that the user lets an application draw. */
import { EventEmitter, once } from 'node:events';
import type { Application } from '../../debugger/application/application.js';
import { shownFrame, type Hold, type Place } from '../../debugger/application/hold.js';
import type { Follower } from '../../debugger/application/objectives.js';
import { toDebugError } from '../../debugger/errors.js';
import type { HoldEvent, Plan } from '../../host-agent/application-protocol.js';
import { demandsOf } from './definitions.js';
import type { QueryEngine } from './engine.js';
import { Evaluation } from './evaluation.js';
import { Mistake } from './language/mistake.js';
import { Pipeline } from './pipeline.js';
import { ApplicationSurvey, whyNoGlobals } from './sources/survey.js';
import type { View } from './view.js';

/** A view's history may have so many rows for each megabyte that DuckDB has. */
const ROWS_PER_MEGABYTE = 20_000;
/** A pause waits this long for the frame in hand. */
const PAUSE_MS = 2_000;

/** A frame that is being read, or has been. */
interface Round {
  readonly place: Place;
  readonly frame: number;
  /** Of the views and of the user's files, when it began. */
  readonly revision: string;
  readonly views: readonly View[];
  readonly survey: ApplicationSurvey;
  readonly cancel: AbortController;
  hasBegun?: boolean;
  /** Once it is set, the rest of the frame is not read. */
  failure?: string;
}

export class LiveViews implements Follower {
  /** How many frames have come to their end. */
  count = 0;
  /** Its own, so that a query at a stop leaves the frame in hand alone. */
  private readonly pipeline: Pipeline;
  private readonly news = new EventEmitter();
  /** The realm that is followed: the one in which the views were made. */
  private place: Place | undefined;
  private inHand: Round | undefined;
  private finished: Round | undefined;
  private lastSeen: HoldEvent | undefined;
  private announced = '';
  private patience: NodeJS.Timeout | undefined;

  constructor(
    private readonly engine: QueryEngine,
    private readonly application: Application,
    private readonly inform: (text: string) => void,
  ) {
    this.pipeline = new Pipeline(engine.database, engine.runner);
  }

  /** Whether the views have had the frame at whose end it is held, as a query would now find it. */
  areCurrent(hold: Hold): boolean {
    const { finished } = this;
    const frame = shownFrame(hold);
    const isThere = finished?.place === hold.place && finished.frame === frame;
    return isThere && finished.revision === this.revision && finished.failure === undefined;
  }

  /** Resolves once more than so many frames have ended. */
  async after(count: number, signal?: AbortSignal): Promise<void> {
    while (this.count <= count) await once(this.news, 'frame', { signal });
  }

  async resume(from: Hold | undefined): Promise<void> {
    clearTimeout(this.patience);
    this.patience = undefined;
    const names = this.engine.views.map(({ name }) => name).join(', ');
    if (names && names !== this.announced)
      this.inform(`Each frame now refreshes ${names}, which slows the application. DROP VIEW ends that.`);
    if (names !== this.announced || this.place?.isGone) this.place = from?.place ?? this.place;
    this.announced = names;
    // It has been elsewhere, or has had an argument changed.
    if (from?.event !== this.lastSeen) this.giveUp('it was interrupted, or a call in it was changed.');
    if (from) await this.engine.inTurn(() => this.prepare(from));
  }

  plan(place: Place): Partial<Plan> {
    const { inHand } = this;
    if (inHand?.place !== place) return {};
    return { ...(inHand.failure === undefined && inHand.survey.plan(inHand.frame)), frameEnd: 0 };
  }

  async see(hold: Hold): Promise<void> {
    const { inHand, engine } = this;
    if (!inHand && engine.views.length === 0) return;
    await engine.inTurn(async () => {
      const isOfRound = inHand?.place === hold.place && inHand.frame === hold.event.frame;
      if (isOfRound && inHand.revision === this.revision) await this.read(inHand, hold);
      await this.prepare(hold);
    });
  }

  hurry(): void {
    const { inHand } = this;
    this.patience ??= setTimeout(() => inHand?.hasBegun && inHand.cancel.abort(), PAUSE_MS).unref();
  }

  private get revision(): string {
    return `${this.engine.revision} ${this.application.texts.workspace.revision}`;
  }

  /** A frame that has not begun is no loss. */
  private giveUp(reason: string): void {
    const { inHand } = this;
    if (inHand?.hasBegun) for (const view of inHand.views) view.miss(inHand.frame, reason);
    this.inHand = undefined;
  }

  /** Makes ready for the next whole frame, unless one is in hand. */
  private async prepare(hold: Hold): Promise<void> {
    const { engine, application, place: before } = this;
    const isReloaded = before?.isGone && hold.place !== before && hold.place.number === before.number;
    if (hold.place !== before && !isReloaded) return;
    [this.place, this.lastSeen] = [hold.place, hold.event];
    engine.database.signal = undefined;
    if (isReloaded) this.inHand = undefined;
    if (isReloaded) for (const view of engine.views) await view.clear();
    const { inHand } = this;
    if (inHand?.place === hold.place && inHand.revision === this.revision && inHand.frame >= hold.event.frame) return;
    this.giveUp('a file, a breakpoint or a view was changed while it was drawn.');
    if (engine.views.length === 0) return;
    const frame =
      isReloaded && hold.event.at === 'context' && hold.event.draw === 0 ? hold.event.frame : shownFrame(hold) + 1;
    const demands = new Map<View, ReturnType<typeof demandsOf>>();
    for (const view of engine.views) {
      try {
        demands.set(
          view,
          demandsOf([{ kind: 'select', query: view.query }], { frames: [0], firstShown: 0 }, engine.definitions),
        );
      } catch (error) {
        view.miss(frame, reasonOf(error));
      }
    }
    const cancel = new AbortController();
    const queries = [...new Set([...demands.values()].flat().map(({ query }) => query))];
    const onlooker = await this.pipeline.watch(queries, whyNoGlobals(application, false), { signal: cancel.signal });
    const survey = new ApplicationSurvey(application, onlooker);
    this.inHand = { place: hold.place, frame, revision: this.revision, views: [...demands.keys()], survey, cancel };
  }

  /** A failure must not end the user's run. The views then lack the frame, and say why. */
  private async read(round: Round, hold: Hold): Promise<void> {
    const { database } = this.engine;
    const { signal } = round.cancel;
    const explained = (error: unknown): string => (signal.aborted ? 'a pause did not wait for it.' : reasonOf(error));
    database.signal = signal;
    round.hasBegun ||= hold.event.call !== undefined;
    if (round.failure === undefined)
      await round.survey.see(hold).catch((error: unknown) => (round.failure = explained(error)));
    if (hold.event.at !== 'frameEnd') return;
    const evaluation = new Evaluation(this.engine, this.pipeline, 'frames');
    for (const view of round.views) {
      if (round.failure !== undefined) view.miss(round.frame, round.failure);
      else
        await evaluation
          .refresh(view, [round.frame])
          .then(() => view.trim(database.megabytes * ROWS_PER_MEGABYTE))
          .catch((error: unknown) => view.miss(round.frame, explained(error)));
    }
    [this.inHand, this.finished] = [undefined, round];
    this.count++;
    this.news.emit('frame');
  }
}

function reasonOf(error: unknown): string {
  return error instanceof Mistake ? error.reason : toDebugError(error).message;
}
