import type { GL } from './context.js';
import type { TargetContents } from './protocol.js';

export interface DrawCall {
  readonly mode: number;
  readonly count: number;
  /** The first vertex, or the byte offset of the first index. */
  readonly start: number;
  readonly indexType?: number;
}

export interface Observer {
  /** Called in place of the draw, with the application's state still bound. */
  draw(call: DrawCall): void;
  cleared(contents: TargetContents): void;
  attributeBound(program: WebGLProgram, name: string, location: number): void;
}

/** The context as an application sees it. Calls that are of no interest go straight to the driver. */
export function intercept(gl: GL, observer: Observer): GL {
  const wrappers: Partial<GL> = {
    drawArrays: (mode, start, count) => observer.draw({ mode, start, count }),
    drawElements: (mode, count, indexType, start) => observer.draw({ mode, start, count, indexType }),
    clear(mask) {
      const [red, green, blue, alpha] = gl.getParameter(gl.COLOR_CLEAR_VALUE) as Float32Array;
      const [depth, stencil] = [gl.DEPTH_CLEAR_VALUE, gl.STENCIL_CLEAR_VALUE].map(
        (name) => gl.getParameter(name) as number,
      );
      observer.cleared({ color: [red, green, blue, alpha], depth, stencil });
      gl.clear(mask);
    },
    bindAttribLocation(program, location, name) {
      observer.attributeBound(program, name, location);
      gl.bindAttribLocation(program, location, name);
    },
  };
  return new Proxy(gl, {
    get(target, key: keyof GL): unknown {
      const member = wrappers[key] ?? target[key];
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
}
