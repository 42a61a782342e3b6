import type { TrackedContext } from '../intercept/tracked-context.js';
import {
  attributeArray,
  attributeLocations,
  canBeRestored,
  setAttributeArray,
  skipping,
  type AttributeArray,
} from './attributes.js';

/** WebGL always draws from instance 0. To start at another, the arrays that go by instance are moved on. */
export class InstanceShift {
  private first = 0;
  private saved: readonly AttributeArray[] | undefined;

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

  /** True if that is a change. */
  startAt(instance: number): boolean {
    if (instance === this.first) return false;
    const { context } = this;
    for (const array of this.arrays)
      setAttributeArray(context, skipping(context, array, Math.floor(instance / array.divisor)));
    this.first = instance;
    return true;
  }

  private get arrays(): readonly AttributeArray[] {
    if (this.saved) return this.saved;
    const { context } = this;
    const { gl } = context;
    const arrays = attributeLocations(context)
      .filter((location) => gl.getVertexAttrib(location, gl.VERTEX_ATTRIB_ARRAY_ENABLED))
      .map((location) => attributeArray(context, location))
      .filter(({ divisor }) => divisor > 0);
    if (arrays.every((array) => canBeRestored(context, array))) return (this.saved = arrays);
    throw new Error('one instance of this draw cannot be drawn alone, as the application has deleted its buffer');
  }
}
