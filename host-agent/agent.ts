import { describeContext, type Context, type GL } from './context.js';
import { HeldDraw } from './held-draw.js';
import { intercept } from './intercept.js';
import { compileShader, shaderRejection } from './programs.js';
import {
  CLEARED,
  decodeMessage,
  encodeMessage,
  type Api,
  type Command,
  type Exchanges,
  type Reply,
  type Request,
  type Scene,
} from './protocol.js';
import { Replayer } from './replay.js';
import { drawScene } from './scene-application.js';

/** Gives a new context, or throws an error that says why the host has none. */
export type ContextFactory = (api: Api) => GL;

/** Runs beside the GL context, and does what the debugger asks. It is the same in every host. */
export class Agent {
  private readonly contexts = new Map<Api, Context>();
  private current: { held: HeldDraw; replayer: Replayer; disposeScene(): void } | undefined;

  constructor(private readonly createContext: ContextFactory) {}

  serve(request: Request): Reply {
    let reply: Reply;
    try {
      reply = { kind: 'result', result: this.obey(request) };
    } catch (error) {
      reply = { kind: 'error', message: error instanceof Error ? error.message : String(error) };
    }
    // A lost context answers every call with zeros or null, which must never pass for values.
    return [...this.contexts.values()].some(({ gl }) => gl.isContextLost()) ? { kind: 'lost' } : reply;
  }

  serveBytes(message: Uint8Array): Uint8Array<ArrayBuffer> {
    return encodeMessage(this.serve(decodeMessage<Request>(message)));
  }

  private obey({ command, args }: Request): Exchanges[Command][1] {
    switch (command) {
      case 'open':
        return this.context(args.api).capabilities;
      case 'check': {
        const { gl } = this.context(args.api);
        const shader = compileShader(gl, args.stage, args.text);
        const rejection = shaderRejection(gl, args.stage, shader);
        gl.deleteShader(shader);
        return { rejection };
      }
      case 'stage':
        return this.stage(args);
      case 'compile':
        return { rejection: this.holding(args.draw).held.compile(args.program, args.source) };
      case 'release':
        this.current?.held.release(args.program);
        return {};
      case 'replay':
        return { words: this.holding(args.draw).replayer.replay(args.program, args.area, args.replays) };
    }
  }

  private context(api: Api): Context {
    if (!this.contexts.has(api)) this.contexts.set(api, describeContext(this.createContext(api), api));
    return this.contexts.get(api)!;
  }

  private holding(draw: number): NonNullable<Agent['current']> {
    if (this.current?.held.record.id !== draw) throw new Error('this draw is no longer held');
    return this.current;
  }

  private letGo(): void {
    this.current?.replayer.dispose();
    this.current?.held.dispose();
    this.current?.disposeScene();
    this.current = undefined;
  }

  private stage(scene: Scene): Exchanges['stage'][1] {
    const context = this.context(scene.api);
    const attributeLocations = new Map<string, number>();
    let held: HeldDraw | undefined;
    let target = CLEARED;
    const gl = intercept(context.gl, {
      attributeBound: (_, name, location) => attributeLocations.set(name, location),
      cleared: (contents) => (target = contents),
      // The draw itself never runs: it may hold an endless loop, and its picture comes from a replay.
      draw: (call) => (held = new HeldDraw(context, call, attributeLocations, scene.uniforms, target)),
    });
    const drawn = drawScene({ ...context, gl }, scene, () => this.letGo());
    if ('rejection' in drawn) return drawn;
    this.current = { held: held!, replayer: new Replayer(held!), disposeScene: drawn.dispose };
    return { draw: held!.record };
  }
}
