import type { GL } from '../context.js';
import type { Api } from '../protocol.js';
import { Extensions } from './extensions.js';
import { Images } from './images.js';
import type { Demand } from './interceptor.js';
import { ObjectNames } from './object-names.js';
import { PendingErrors } from './pending-errors.js';
import { ProgramRecords } from './program-records.js';
import { Queries } from './queries.js';

let lastId = 0;

/** One of the application's contexts, and what has been noted of it. */
export class TrackedContext {
  readonly id = ++lastId;
  readonly names = new ObjectNames();
  readonly images: Images;
  /** WebGL 1 cannot read a buffer back, so index buffers are copied as they are filled. */
  readonly indexCopies = new WeakMap<WebGLBuffer, Uint8Array<ArrayBuffer>>();
  /** Whether each draw buffer blends, once one was switched on its own. GL cannot be asked that. */
  readonly blendSwitches = new Map<number, boolean>();
  /** WebGL's functions as the application has them, but by their core names. */
  readonly intercepted = {} as WebGL2RenderingContext;
  readonly errors: PendingErrors;
  readonly extensions: Extensions;
  readonly queries: Queries;

  /** @param gl The driver itself: calls to it pass no wrapper. */
  constructor(
    readonly gl: GL,
    readonly api: Api,
    readonly demand: (demand: Demand) => void,
    /** Native contexts may share their programs. */
    readonly programs = new ProgramRecords(),
  ) {
    this.errors = new PendingErrors(gl);
    this.extensions = new Extensions(gl, () => demand('hiding'));
    this.queries = gl.native?.queries ?? new Queries(gl);
    this.images = gl.native?.trackImages(() => this.errors.collect()) ?? new Images();
  }
}
