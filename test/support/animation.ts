import { pageWith } from './application.js';
import { ES3 } from './files.js';

export const SHADERS = {
  'red.frag': `${ES3}\nuniform float level;\nvoid main() {\n  color = vec4(level, 0.0, 0.0, 1.0); // red\n}`,
  'blue.frag': `${ES3}\nuniform float level;\nvoid main() {\n  color = vec4(0.0, 0.0, level, 1.0); // blue\n}`,
};

/** Two red draws and a blue one in each frame. The last level is the time. */
export const ANIMATION = `const gl = context();
const [red, blue] = [program(gl, VERTEX, await text('red.frag')), program(gl, VERTEX, await text('blue.frag'))];
const levels = new Map([red, blue].map((one) => [one, gl.getUniformLocation(one, 'level')]));
attribute(gl, 0, 3, cover());
function paint(made, level) {
  gl.useProgram(made);
  gl.uniform1f(levels.get(made), level);
  gl.drawArrays(gl.TRIANGLES, 0, 3); // the call
}
let shown;
eachFrame(function drawFrame(frame, time) {
  paint(red, 0.2);
  paint(red, 0.4);
  const colour = pixel(gl);
  paint(blue, time + performance.now() + (Date.now() % 4096));
  if (colour !== shown) console.log('now', (shown = colour));
});`;

/** Gives a function that runs a page until it prints, and pauses it. */
export function pausing(adapter) {
  return async (script = ANIMATION, files = SHADERS, fields = {}) => {
    const path = pageWith(script, files);
    const debug = adapter();
    await debug.run({ program: path('index.html'), ...fields });
    await debug.hears(/now/);
    return { debug, path, stop: await debug.move('pause') };
  };
}
