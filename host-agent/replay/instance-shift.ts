import type { TrackedContext } from '../intercept/tracked-context.js';
import { attributeArray, attributeLocations, canBeRestored, setAttributeArray, skipping } from './attributes.js';

export interface InstancedArray {
  readonly divisor: number;
  /** Counted from where the application had it start. */
  skip(elements: number): void;
}

/** WebGL always draws from instance 0. To start at another, the arrays that go by instance are moved on. */
export class InstanceShift {
  private first = 0;
  private saved: readonly InstancedArray[] | undefined;

  constructor(private readonly context: TrackedContext) {}

  /** How many instances from this one must be drawn alone, until each array is at the start of an element. */
  misalignment(instance: number): number {
    if (instance === 0) return 0;
    const period = this.arrays.reduce(
      (product, { divisor }) => (product % divisor === 0 ? product : product * divisor),
      1,
    );
    return (period - (instance % period)) % period;
  }

  startAt(instance: number): void {
    if (instance === this.first) return;
    for (const array of this.arrays) array.skip(Math.floor(instance / array.divisor));
    this.first = instance;
  }

  private get arrays(): readonly InstancedArray[] {
    if (this.saved) return this.saved;
    const { context } = this;
    const { gl } = context;
    const arrays = attributeLocations(context)
      .filter((location) => gl.getVertexAttrib(location, gl.VERTEX_ATTRIB_ARRAY_ENABLED))
      .map((location) => attributeArray(context, location))
      .filter(({ divisor }) => divisor > 0);
    if (arrays.every((array) => canBeRestored(context, array)))
      return (this.saved = arrays.map(
        (array) =>
          gl.native?.instancedArray(array) ?? {
            divisor: array.divisor,
            skip: (elements) => setAttributeArray(context, skipping(context, array, elements)),
          },
      ));
    throw new Error('one instance of this draw cannot be drawn alone, as the application has deleted its buffer');
  }
}
