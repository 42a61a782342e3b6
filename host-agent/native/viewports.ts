import type { Region } from '../protocol.js';
import { boxOf, intersection } from '../replay/colors.js';
import { C, type NativeDriver } from './driver.js';

interface Viewport {
  readonly index: number;
  readonly bounds: Float32Array;
  readonly scissor: Int32Array;
  readonly isScissored: boolean;
}

/**
 * `glViewport` and `glScissor` set every index alike, and in whole pixels. This holds the viewports for which that is
 * not enough, so each method follows the call that sets them all like the first.
 */
export class Viewports {
  private readonly special: readonly Viewport[];

  constructor(private readonly driver: NativeDriver) {
    const length = driver.can('viewportArrays') ? driver.integer(C.MAX_VIEWPORTS) : 0;
    const all = Array.from({ length }, (_, index): Viewport => {
      const bounds = new Float32Array(4);
      driver.call('glGetFloati_v', C.VIEWPORT, index, bounds);
      const scissor = driver.ask('glGetIntegeri_v', C.SCISSOR_BOX, index);
      return { index, bounds, scissor, isScissored: driver.call('glIsEnabledi', C.SCISSOR_TEST, index) !== 0 };
    });
    const keyOf = ({ bounds, scissor, isScissored }: Viewport): string => [bounds, scissor, isScissored].join();
    this.special = all.filter((one) => keyOf(one) !== keyOf(all[0]) || !one.bounds.every(Number.isInteger));
  }

  get isScissored(): boolean {
    return this.special.some(({ isScissored }) => isScissored);
  }

  use(): void {
    for (const { index, bounds } of this.special) this.driver.call('glViewportIndexedfv', index, bounds);
  }

  scissorWithin(region: Region): void {
    for (const { index, scissor, isScissored } of this.special) {
      const [x, y, width, height] = scissor;
      const box = isScissored ? intersection(region, { x, y, width, height }) : region;
      this.driver.call('glScissorIndexed', index, ...boxOf(box));
    }
  }

  restoreScissors(): void {
    for (const { index, scissor, isScissored } of this.special) {
      this.driver.call('glScissorIndexedv', index, scissor);
      this.driver.call(isScissored ? 'glEnablei' : 'glDisablei', C.SCISSOR_TEST, index);
    }
  }
}
