import type { ApplicationExchanges, Fact, ImageChoice, Picture, Section } from '../application-protocol.js';
import { expectNoError, isLost } from '../context.js';
import { argumentFacts, callText, withArgument } from '../inspect/call-arguments.js';
import { drawDetails } from '../inspect/draw-details.js';
import { readDepthOrStencil } from '../inspect/depth-reader.js';
import { snapshotOf } from '../inspect/snapshot.js';
import { stateFacts } from '../inspect/gl-state.js';
import { attributeFacts, targetFacts, uniformFacts } from '../inspect/program-facts.js';
import { imageLabel, samplersOf, textureFacts, type SamplerUse } from '../inspect/samplers.js';
import { isReadable, layersOf, readTexture } from '../inspect/texture-reader.js';
import type { Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { CLEARED, type DrawExchanges, type Handlers, type UniformValues } from '../protocol.js';
import { plainBackdrop } from '../replay/backdrop.js';
import { drawRequests } from '../replay/draw-requests.js';
import { HeldDraw } from '../replay/held-draw.js';
import { Loan } from '../replay/loan.js';
import { framePicture, Surface } from '../replay/surface.js';
import { Workbench } from '../replay/workbench.js';
import { validDrawCall } from '../replay/validation.js';

type HoldExchanges = DrawExchanges &
  Pick<ApplicationExchanges, 'record' | 'inspect' | 'setArgument' | 'images' | 'image' | 'picture' | 'snapshot'>;

export interface HoldPlace {
  readonly context?: TrackedContext;
  readonly call?: Call;
  /** Whether the call has already run. */
  readonly isAfter?: boolean;
  /** Whether the browser may have taken the canvas's picture, which leaves it blank. */
  readonly isBetweenFrames?: boolean;
  /** Where the last draw drew. */
  readonly lastTarget?: WebGLFramebuffer | null;
}

/** Answers questions about the place at which the application is held. It touches GL only once it is asked to. */
export class Hold {
  private readonly loans = new Map<TrackedContext, Loan>();
  private held: HeldDraw | undefined;

  readonly handlers: Handlers<HoldExchanges> = {
    ...drawRequests(() => this.held),
    record: ({ uniforms }) => this.record(uniforms),
    inspect: ({ section }) => ({ facts: this.inspect(section) }),
    setArgument: ({ name, text }) => {
      const { call, isAfter } = this.place;
      if (!call || isAfter) throw new Error('only the arguments of a call that has yet to run can be changed');
      call.args = withArgument(call, name, text);
      return { value: argumentFacts(call).find((fact) => fact.name === name)!.value, call: callText(call) };
    },
    images: () => this.loan.run(() => this.listImages()),
    picture: () =>
      snapshotOf(
        this.loan.run(() => framePicture(this.loan, this.place.lastTarget)),
        Infinity,
        false,
      ),
    snapshot: ({ choice, side }) =>
      snapshotOf(
        this.loan.run(() => this.readImage(choice)),
        side,
        'aspect' in choice,
      ),
    image: (choice) => this.loan.run(() => this.readImage(choice)),
  };

  constructor(private readonly place: HoldPlace) {}

  get isLost(): boolean {
    return [...this.loans.keys()].some(({ gl }) => isLost(gl));
  }

  loanOf(context: TrackedContext): Loan {
    if (!this.loans.has(context)) this.loans.set(context, new Loan(context));
    return this.loans.get(context)!;
  }

  /** @param keepsTargets They hold a history's copies of the pixel. */
  end(keepsTargets: boolean): void {
    this.held?.dispose();
    for (const [context, loan] of this.loans) {
      if (!keepsTargets) Workbench.of(context).freeTargets();
      loan.end();
    }
  }

  private get loan(): Loan {
    if (!this.place.context)
      throw new Error('the application is held outside any GL context: it has drawn nothing yet, or is idle');
    return this.loanOf(this.place.context);
  }

  private record(uniforms: UniformValues): ApplicationExchanges['record'][1] {
    const { loan } = this;
    const { call, isAfter } = this.place;
    if (!call?.isDraw || isAfter) throw new Error('the application is not held before a draw');
    const drawCall = validDrawCall(loan, call);
    return loan.run(() => {
      const held = new HeldDraw(
        loan,
        drawCall,
        drawCall.groups ? plainBackdrop(loan.context, [1, 1], CLEARED) : new Surface(loan),
        undefined,
        uniforms,
      );
      const details = drawDetails(held, call);
      expectNoError(loan.gl, 'reading the state of the draw');
      this.held?.dispose();
      this.held = held;
      return { draw: held.record, details };
    });
  }

  private inspect(section: Section): Fact[] {
    const { call } = this.place;
    if (section === 'arguments') return call ? argumentFacts(call) : [];
    const { loan } = this;
    const { context, program } = loan;
    if (section === 'state') return stateFacts(context);
    if (section === 'target') return loan.run(() => targetFacts(context, new Surface(loan)));
    const factsOf = { uniforms: uniformFacts, attributes: attributeFacts, textures: textureFacts }[section];
    return program ? loan.run(() => factsOf(context, program)) : [];
  }

  /** At a call, where it draws. After a frame, the canvas. */
  private surface(): Surface {
    return new Surface(this.loan, this.place.call ? this.loan.framebuffer : null);
  }

  private samplers(): SamplerUse[] {
    const { context, program } = this.loan;
    return program && this.place.call ? samplersOf(context, program) : [];
  }

  private listImages(): ApplicationExchanges['images'][1] {
    const { context } = this.loan;
    const { name, size, colors, hasDepth, hasStencil, knowsDepth } = this.surface();
    const aspects = (['depth', 'stencil'] as const)
      .filter((aspect) => knowsDepth && (aspect === 'depth' ? hasDepth : hasStencil))
      .map((aspect) => ({ label: `${name}, ${aspect}`, choice: { aspect }, layers: 1 }));
    const attachments = colors.map(({ location, image, level }) => ({
      label: image ? `${name}, colour ${location}: ${imageLabel(context, image, level)}` : `${name}, ${size.join('×')}`,
      choice: { location },
      layers: 1,
    }));
    const textures = this.samplers()
      .filter((use) => use.texture && isReadable(use) && context.images.shapeOf(use.texture))
      .map((use) => ({
        label: `${use.name}: ${imageLabel(context, use.texture)}`,
        choice: { sampler: use.name, layer: 0 },
        layers: layersOf(context, use),
      }));
    return { size, images: [...attachments, ...aspects, ...textures] };
  }

  private readImage(choice: ImageChoice): Picture {
    const { context, gl } = this.loan;
    if ('sampler' in choice) {
      const use = this.samplers().find(({ name }) => name === choice.sampler);
      if (!use) throw new Error(`the program has no sampler ${choice.sampler}`);
      return readTexture(context, use, choice.layer);
    }
    const surface = this.surface();
    if ('location' in choice && !surface.colorAt(choice.location))
      throw new Error(`${surface.name} has no colour ${choice.location}`);
    if (this.place.isBetweenFrames && !gl.getContextAttributes()?.preserveDrawingBuffer)
      throw new Error('the browser has already taken this picture. Choose a draw of the frame, or step the clock');
    return 'aspect' in choice
      ? readDepthOrStencil(this.loan, surface, choice.aspect)
      : surface.picture(choice.location);
  }
}
