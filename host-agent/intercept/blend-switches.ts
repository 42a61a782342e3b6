import { noting, type Hook, type Hooks } from './hook.js';

function switchingOne(isOn: boolean): Hook {
  return ({ gl, blendSwitches, demand }, [capability, buffer]: [number, number], proceed) => {
    const buffers = gl.getParameter(gl.MAX_DRAW_BUFFERS) as number;
    if (capability !== gl.BLEND || buffer >= buffers) return proceed();
    demand('blend');
    // Until now they were all alike.
    for (let index = blendSwitches.size; index < buffers; index++) blendSwitches.set(index, gl.isEnabled(gl.BLEND));
    blendSwitches.set(buffer, isOn);
    return proceed();
  };
}

const switchingAll = noting(({ gl, blendSwitches }, [capability]: [number]) => {
  if (capability === gl.BLEND) blendSwitches.clear();
});

export const INDEXED_BLEND_HOOKS: Hooks = { enablei: switchingOne(true), disablei: switchingOne(false) };
export const BLEND_HOOKS: Hooks = { enable: switchingAll, disable: switchingAll };
