import { basename } from 'node:path';
import type { Stage } from '../../glsl/dialect.js';
import type { NewProgram } from '../../host-agent/application-protocol.js';
import type { ProgramText } from '../../host-agent/protocol.js';
import { DebugError, HostError } from '../errors.js';
import type { Host } from '../hosts/host.js';
import { compileError, linkError } from '../scene/driver-log.js';
import { holdsScripts } from '../sources/snippets.js';
import type { Workspace } from '../sources/workspace.js';
import { ShaderText } from './shader-text.js';
import { mapStages, stagesIn, type ByStage } from '../draw.js';

type Texts = ByStage<ShaderText>;

/** Programs often share a stage, which is then read only once. */
export class ShaderTexts {
  private readonly texts = new Map<string, ShaderText>();
  private readonly inUse = new Set<ShaderText>();

  constructor(
    readonly workspace: Workspace,
    private readonly onNew: (text: ShaderText) => void,
  ) {}

  get all(): ShaderText[] {
    return [...this.inUse];
  }

  /** Where several files have one stage's text, as with a pass-through vertex shader, another stage's file decides. */
  of(text: ProgramText, name: string, features: NewProgram['features']): Texts {
    const read = (stage: Stage, partner?: string): ShaderText => {
      const key = `${stage} ${partner} ${features.native ?? features.extensions.join()} ${text[stage]}`;
      if (!this.texts.has(key))
        this.texts.set(key, new ShaderText(stage, text[stage]!, name, features, this.workspace, partner));
      return this.texts.get(key)!;
    };
    const choose = (stage: Stage): ShaderText => {
      const other = stagesIn(text)
        .map(([name]) => read(name))
        .find(({ hasTwins }) => !hasTwins);
      const chosen = read(stage, read(stage).hasTwins ? other?.mainFile?.path : undefined);
      const isNew = !this.all.some(({ file }) => file.path === chosen.file.path);
      this.inUse.add(chosen);
      if (isNew) this.onNew(chosen);
      return chosen;
    };
    return mapStages(text, (_, stage) => choose(stage));
  }
}

/** One of the application's programs. */
export class Program {
  /** As the driver has them now. */
  stages: Texts;
  /** As the application gave them. */
  private readonly loaded: Texts;
  /** What three.js, PixiJS and Babylon.js call it. */
  private readonly declaredName: string | undefined;
  private syncedRevision: number | undefined;

  constructor(
    readonly id: number,
    private readonly given: NewProgram,
    private readonly texts: ShaderTexts,
  ) {
    const declared = (macro: string): string | undefined =>
      new RegExp(`#define ${macro} +(\\S.*)`).exec(given.text.fragment ?? '')?.[1].trim();
    this.declaredName = (declared('SHADER_NAME') ?? declared('SHADER_TYPE'))?.replace(/-fragment(-\d+)?$/, '');
    this.stages = this.loaded = this.textsOf(given.text);
  }

  /** What replays give the driver. */
  get replayText(): ProgramText {
    return { ...mapStages(this.stages, ({ file }) => file.text), ...this.standIns };
  }

  expectText(): void {
    if (this.given.refusal) throw new DebugError(this.given.refusal);
  }

  private get standIns(): ProgramText {
    return mapStages(this.stages, (one) => one.standIn('geometry' in this.stages));
  }

  get name(): string {
    const path = stagesIn(this.stages).at(-1)?.[1].mainFile?.path;
    return path && !holdsScripts(path) ? basename(path) : (this.declaredName ?? this.given.label);
  }

  /**
   * Gives the application's program what the user's files now say. Returns a warning, if there is one.
   * If it throws, the program has the last save that it could take.
   */
  async sync(host: Host): Promise<string | undefined> {
    const { syncedRevision } = this;
    const { workspace } = this.texts;
    const revision = (this.syncedRevision = workspace.revision);
    if (syncedRevision === revision) return undefined;
    if (syncedRevision === undefined) await this.giveStandIn(host);
    try {
      return await this.take(host, revision);
    } catch (error) {
      // A library such as three.js builds new programs from the text that it loaded, which have had no save yet.
      const missed = workspace.saves.slice(1).filter((save) => save > (syncedRevision ?? 0));
      if (!(error instanceof HostError)) await this.takeNewest(host, missed);
      throw error;
    }
  }

  private async takeNewest(host: Host, saves: readonly number[]): Promise<void> {
    for (const save of saves) {
      try {
        return void (await this.take(host, save));
      } catch (error) {
        if (error instanceof HostError) throw error;
      }
    }
  }

  private async take(host: Host, revision: number): Promise<string | undefined> {
    const { loaded, id: program } = this;
    const text = mapStages(loaded, (one) => one.edited(revision));
    if (stagesIn(this.stages).every(([stage, { file }]) => text[stage] === file.text)) return undefined;
    if (this.given.features.native)
      return 'A native program keeps the shaders that it has loaded. Restart it to use what was saved.';

    const stages = this.textsOf(text);
    const { rejection, unset } = await host.ask('replace', { program, text });
    if (rejection?.step === 'link') throw linkError(rejection.log, [], stages.fragment!.compiledText.root);
    if (rejection) throw compileError(rejection.log, stages[rejection.step]!.compiledText);
    this.stages = stages;
    await this.giveStandIn(host, true);
    return unset.length > 0
      ? `The application has not given ${this.name} a value for ${unset.join(', ')}, which it did not use before. Restart it for that.`
      : undefined;
  }

  private async giveStandIn(host: Host, replacesOne = false): Promise<void> {
    const text = this.standIns;
    if (Object.keys(text).length > 0 || replacesOne) await host.ask('standIn', { program: this.id, text });
  }

  private textsOf(text: ProgramText): Texts {
    return this.texts.of(text, this.declaredName ?? this.given.label, this.given.features);
  }
}
