import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pngjs from 'pngjs';
import { afterAll, expect } from 'vitest';
import { hashOf } from '../apps/report.js';
import { pageWith, shadertap } from './application.js';
import { launchBrowser } from './browser.js';
import { folderWith, ROOT } from './files.js';

/** Its source is beside it. */
export const FIXTURE = join(ROOT, 'test/traces/format-1/page.sttrace');

/** A command that must succeed. */
export async function succeed(args, options) {
  const result = await shadertap(args, options);
  expect(result.status, `${args.join(' ')}\n${result.stderr.slice(-2000)}`).toBe(0);
  return result;
}

/** Gives the path of a page's trace. */
export async function recordedPage(script, frames, files) {
  const path = pageWith(script, files);
  await succeed(['record', path('index.html'), '--frames', String(frames), '-o', path('page.sttrace')]);
  return path('page.sttrace');
}

// A picture is its size, and RGBA bytes with the top row first.

export async function replayed(trace, frame, ...more) {
  const image = folderWith()('frame.png');
  await succeed(['replay', trace, '--frame', String(frame), '--image', image, ...more]);
  const { width, height, data } = pngjs.PNG.sync.read(readFileSync(image));
  return { size: [width, height], pixels: data };
}

export async function extracted(trace, frames, ...more) {
  const cut = folderWith()('cut.sttrace');
  await succeed(['extract', trace, '--frames', String(frames), '-o', cut, ...more]);
  return cut;
}

export async function exported(trace, format) {
  const path = folderWith();
  await succeed(['export', trace, '--format', format, '-o', path()]);
  return path;
}

export async function pictureFromC(trace, frame) {
  const path = await exported(trace, 'c');
  execFileSync('make', ['-s', 'CFLAGS=-Wall -Werror'], { cwd: path() });
  execFileSync(path('replay'), [String(frame), path('out.ppm')]);
  const file = readFileSync(path('out.ppm'));
  const [head, width, height] = /^P6\n(\d+) (\d+)\n255\n/.exec(file.toString('latin1', 0, 30));
  const pixels = Uint8Array.from({ length: width * height * 4 }, (_, at) =>
    at % 4 === 3 ? 255 : file[head.length + (at >> 2) * 3 + (at % 4)],
  );
  return { size: [Number(width), Number(height)], pixels };
}

/** Gives a function that opens a file in one browser, which Shadertap did not start. */
export function useBrowser() {
  let browser;
  afterAll(async () => (await browser)?.close());
  return async (path, suffix = '') => {
    browser ??= launchBrowser();
    const page = await (await browser).newPage({ viewport: { width: 1200, height: 800 } });
    await page.goto(pathToFileURL(path).href + suffix);
    return page;
  };
}

function flipped({ size: [width, height], pixels }) {
  const rows = Array.from({ length: height }, (_, row) =>
    Buffer.from(pixels.slice(row * width * 4, (row + 1) * width * 4)),
  );
  return { size: [width, height], pixels: Buffer.concat(rows.reverse()) };
}

export async function pictureFromHtml(open, trace, frame) {
  const page = await open((await exported(trace, 'html'))('index.html'), `#${frame}`);
  await page.getByText(/Done|failed/).waitFor({ timeout: 90_000 });
  expect(await page.locator('output').textContent()).toMatch(/Done/);
  const picture = await page.evaluate(`(() => {
    const size = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const pixels = new Uint8Array(size[0] * size[1] * 4);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.readPixels(0, 0, ...size, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return { size, pixels: [...pixels] };
  })()`);
  await page.close();
  return flipped(picture);
}

/** As test/apps/report.js gives it for what it reads from the canvas. */
export const hashOfPicture = (picture) => hashOf(flipped(picture).pixels);

export const pixelAt = ({ size: [width, height], pixels }, x, y) => [
  ...pixels.slice(((height - 1 - y) * width + x) * 4).slice(0, 4),
];

/** The share of pixels whose colour differs by more than so many 255ths. */
export function shareDiffering(a, b, tolerance = 0) {
  expect(a.size).toEqual(b.size);
  let differing = 0;
  for (let at = 0; at < a.pixels.length; at += 4)
    differing += [0, 1, 2].some((channel) => Math.abs(a.pixels[at + channel] - b.pixels[at + channel]) > tolerance);
  return differing / (a.pixels.length / 4);
}
