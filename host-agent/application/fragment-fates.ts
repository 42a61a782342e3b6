/** Finds a draw's fragments at one pixel, and what becomes of each. It needs no instrumented shader, so it works for all. */
import type { Fate, HistoryFragment } from '../application-protocol.js';
import { setEnabled, type GL } from '../context.js';
import { replayText, type LinkedProgram } from '../intercept/program-records.js';
import { PLAIN_PROGRAM, type Colors, type Region, type Run } from '../protocol.js';
import { boxOf } from '../replay/colors.js';
import type { HeldDraw } from '../replay/held-draw.js';
import { usePictureSettings } from '../replay/replayer.js';
import { withOwnStencil } from '../replay/stencil.js';
import type { Surface } from '../replay/surface.js';
import type { DepthStore, Target } from '../replay/targets.js';
import { packedDepthFormat } from '../replay/backdrop.js';

export const MOST_FRAGMENTS = 256;

/** The application's earlier stages, with a fragment shader that only says that it ran. */
const COVERAGE_PROGRAM = -1;

function coverageShader(vertex = ''): string {
  const [directive = '', number = 100] = /^\s*#\s*version\s+(\d+)[ \t\w]*/m.exec(vertex) ?? [];
  const body =
    Number(number) < 130
      ? 'void main() { gl_FragColor = vec4(1.0); }'
      : 'out lowp vec4 mark; void main() { mark = vec4(1.0); }';
  return `${directive.trim()}\n${body}`;
}

interface Trial {
  readonly program?: number;
  readonly culls?: boolean;
  readonly scissor?: boolean;
  readonly stencil?: boolean;
  readonly depth?: boolean;
  readonly store?: DepthStore;
}

export class FragmentFates {
  private readonly gl: GL;
  private readonly probe: Target;

  constructor(
    private readonly held: HeldDraw,
    private readonly surface: Surface,
    private readonly linked: LinkedProgram,
    private readonly pixel: Region,
  ) {
    this.gl = held.context.gl;
    this.probe = held.workbench.target({ size: surface.size, format: 'byte', location: 0, outputs: 1 });
    const text = replayText(linked);
    const rejection = held.compile(COVERAGE_PROGRAM, { ...text, fragment: coverageShader(text.vertex) });
    if (rejection) throw new Error(`the driver refused the program that finds fragments: ${rejection.log}`);
    this.gl.enable(this.gl.SCISSOR_TEST);
    this.gl.scissor(...boxOf(pixel));
  }

  /** Those that cover the pixel's centre, culled or not, in drawing order. One more than the most, if there are more. */
  covering(run: Run = { first: 0, count: this.held.record.primitiveCount }, found: number[] = []): number[] {
    if (run.count === 0 || found.length > MOST_FRAGMENTS || !this.arrives(run, {})) return found;
    if (run.count === 1) return [...found, run.first];
    const half = run.count >> 1;
    return this.covering(
      { first: run.first + half, count: run.count - half },
      this.covering({ ...run, count: half }, found),
    );
  }

  /**
   * Draws them one by one onto a copy of the pixel.
   * @param store Holds the pixel's depth and stencil, and is brought up to date.
   */
  follow(primitives: readonly number[], before: Colors | undefined, store: DepthStore | undefined): HistoryFragment[] {
    const { held, surface } = this;
    const { location = 0, format = 'byte' } = surface.colors.at(0) ?? {};
    const copy = held.workbench.target({ size: surface.size, format, location, outputs: 1 });
    let color = before;
    const fragments = primitives.slice(0, MOST_FRAGMENTS).map((primitive) => {
      const run = { first: primitive, count: 1 };
      const fragment = { primitive, fate: this.fateOf(run, copy, store), before: color };
      if (fragment.fate !== 'culling' && fragment.fate !== 'scissor') color = this.apply(run, copy, color, store);
      return { ...fragment, after: color };
    });
    const first = primitives.at(MOST_FRAGMENTS);
    if (first !== undefined) this.apply({ first, count: held.record.primitiveCount - first }, copy, color, store);
    return fragments;
  }

  /** The compatibility profile's, if it is on. It counts as a discard. */
  private get alphaTest(): number | undefined {
    const test = this.gl.native?.alphaTest;
    return test !== undefined && this.held.loan.isEnabled(test) ? test : undefined;
  }

  private isTested(test: 'depth' | 'stencil'): boolean {
    const { gl, surface } = this;
    const { loan } = this.held;
    return test === 'depth'
      ? surface.hasDepth && loan.isEnabled(gl.DEPTH_TEST)
      : surface.hasStencil && loan.isEnabled(gl.STENCIL_TEST);
  }

  private fateOf(run: Run, copy: Target, store: DepthStore | undefined): Fate {
    if (this.held.loan.isEnabled(this.gl.CULL_FACE) && !this.arrives(run, { culls: true })) return 'culling';
    // Each viewport has a box of its own, and the shaders choose the viewport.
    if (this.held.loan.isScissored && !this.arrives(run, { scissor: true })) return 'scissor';
    const { fragment = '' } = this.linked.text;
    if ((fragment.includes('discard') || this.alphaTest !== undefined) && this.discards(run, copy)) return 'discard';
    if (this.isTested('stencil') && !this.arrives(run, { stencil: true, store })) return 'stencil';
    if (!this.isTested('depth')) return 'passed';
    if (!fragment.includes('gl_FragDepth')) return this.arrives(run, { depth: true, store }) ? 'passed' : 'depth';
    if (this.surface.colors.length === 0) return 'unknown';
    // Only the shader itself knows its depth. Whatever colour it gives differs from one of two.
    const changes = (shade: number): boolean =>
      this.changes(copy, shade, run, { program: PLAIN_PROGRAM, depth: true, store });
    return changes(0) || changes(1) ? 'passed' : 'depth';
  }

  private arrives(run: Run, trial: Trial): boolean {
    return this.changes(this.probe, 0, run, trial);
  }

  /** Nothing but the target's colour is written. */
  private changes(target: Target, shade: number, run: Run, trial: Trial): boolean {
    const { gl } = this;
    target.bind(trial.store).clearColor([shade, shade, shade, shade]);
    gl.depthMask(false);
    gl.stencilMask(0);
    this.draw(run, trial);
    return target.read(this.pixel).some((value) => value !== shade);
  }

  private draw(run: Run, { program = COVERAGE_PROGRAM, culls, scissor, stencil, depth }: Trial): void {
    const { gl, held } = this;
    setEnabled(gl, gl.CULL_FACE, culls && held.loan.isEnabled(gl.CULL_FACE));
    setEnabled(gl, gl.STENCIL_TEST, stencil);
    setEnabled(gl, gl.DEPTH_TEST, depth);
    if (this.alphaTest !== undefined) setEnabled(gl, this.alphaTest, program === PLAIN_PROGRAM);
    if (scissor) held.loan.scissorWithin(this.pixel);
    held.draw(held.use(program), run);
    if (scissor) gl.scissor(...boxOf(this.pixel));
    held.loan.openMasks();
    gl.disable(gl.BLEND);
  }

  /** A fragment that survives its shader leaves a mark in a stencil buffer, whatever its outputs are. */
  private discards(run: Run, copy: Target): boolean {
    const { gl, held } = this;
    const store = held.workbench.depthStore(this.surface.size, packedDepthFormat(held.context), 'marks');
    copy.bind(store).clearDepthAndStencil(1, 0);
    return withOwnStencil(gl, () => {
      gl.stencilFunc(gl.ALWAYS, 1, 0xff);
      gl.stencilOp(gl.KEEP, gl.KEEP, gl.REPLACE);
      gl.colorMask(false, false, false, false);
      this.draw(run, { program: PLAIN_PROGRAM, stencil: true });
      gl.stencilFunc(gl.EQUAL, 1, 0xff);
      return !this.arrives(run, { stencil: true, store });
    });
  }

  /** As the application draws it. */
  private apply(run: Run, copy: Target, color: Colors | undefined, store: DepthStore | undefined): Colors | undefined {
    const { gl, held, pixel } = this;
    copy.bind(store);
    if (color) copy.write(pixel, color);
    held.loan.useDepthAndStencilMasks();
    if (color) usePictureSettings(held, true, this.surface.colors[0].hasAlpha);
    else gl.colorMask(false, false, false, false);
    this.draw(run, {
      program: PLAIN_PROGRAM,
      culls: true,
      scissor: held.loan.isScissored,
      stencil: this.isTested('stencil'),
      depth: this.isTested('depth'),
    });
    return color && copy.read(pixel);
  }
}
