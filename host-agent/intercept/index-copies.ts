import { bytesOf } from '../trace/calls.js';
import { noting, type Hooks } from './hook.js';
import type { TrackedContext } from './tracked-context.js';

type Data = ArrayBufferLike | ArrayBufferView;

function boundIndexBuffer({ gl, api }: TrackedContext, target: number): WebGLBuffer | null {
  const needsCopy = api === 1 && target === gl.ELEMENT_ARRAY_BUFFER;
  return needsCopy ? (gl.getParameter(gl.ELEMENT_ARRAY_BUFFER_BINDING) as WebGLBuffer | null) : null;
}

export const INDEX_HOOKS: Hooks = {
  bufferData: noting((context, [target, data]: [number, Data | number | null]) => {
    const buffer = boundIndexBuffer(context, target);
    if (!buffer || data === null) return;
    const { gl, indexCopies } = context;
    if (typeof data === 'object') indexCopies.set(buffer, new Uint8Array(bytesOf(data)));
    else indexCopies.set(buffer, new Uint8Array(gl.getBufferParameter(target, gl.BUFFER_SIZE) as number));
  }),
  bufferSubData: noting((context, [target, offset, data]: [number, number, Data | null]) => {
    const buffer = boundIndexBuffer(context, target);
    const copy = buffer && context.indexCopies.get(buffer);
    if (copy && data && offset >= 0 && offset + data.byteLength <= copy.length) copy.set(bytesOf(data), offset);
  }),
};
