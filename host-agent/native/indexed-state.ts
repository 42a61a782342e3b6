import { C, type NativeDriver } from './driver.js';

/**
 * Setting the viewport, the scissor or blending sets it for every index. Notes how blending differs between draw buffers,
 * and returns what puts back the viewports and scissors that differ from the first.
 */
export function saveIndexedState(driver: NativeDriver, blendSwitches: Map<number, boolean>): () => void {
  const indices = (limit: number): number[] => Array.from({ length: driver.integer(limit) }, (_, index) => index);
  const blends = (driver.can('indexedBlending') ? indices(C.MAX_DRAW_BUFFERS) : []).map(
    (index) => driver.call('glIsEnabledi', C.BLEND, index) !== 0,
  );
  blendSwitches.clear();
  if (new Set(blends).size > 1) blends.forEach((isOn, index) => blendSwitches.set(index, isOn));

  const windows = (driver.can('viewportArrays') ? indices(C.MAX_VIEWPORTS) : []).map((index) => {
    const viewport = new Float32Array(4);
    driver.call('glGetFloati_v', C.VIEWPORT, index, viewport);
    return {
      index,
      viewport,
      scissor: driver.ask('glGetIntegeri_v', C.SCISSOR_BOX, index),
      isScissored: driver.call('glIsEnabledi', C.SCISSOR_TEST, index),
    };
  });
  const keyOf = ({ viewport, scissor, isScissored }: (typeof windows)[number]): string =>
    [viewport, scissor, isScissored].join();
  const special = windows.filter((one) => keyOf(one) !== keyOf(windows[0]) || !one.viewport.every(Number.isInteger));
  return () => {
    for (const { index, viewport, scissor, isScissored } of special) {
      driver.call('glViewportIndexedfv', index, viewport);
      driver.call('glScissorIndexedv', index, scissor);
      driver.call(isScissored ? 'glEnablei' : 'glDisablei', C.SCISSOR_TEST, index);
    }
  };
}
