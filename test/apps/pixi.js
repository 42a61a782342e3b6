// Batched sprites and shapes, a stencil mask, and filters.
import * as PIXI from '../../node_modules/pixi.js/dist/pixi.mjs';
import { report } from './report.js';

const app = new PIXI.Application();
await app.init({ width: 64, height: 64, preference: 'webgl', antialias: true, autoStart: false, background: 0x203040 });

const resource = Uint8Array.from({ length: 64 }, (_, at) => (at % 4 === 3 ? 255 : (at * 37) % 256));
const sprite = new PIXI.Sprite(PIXI.Texture.from({ resource, width: 4, height: 4 }));
sprite.setSize(40, 40);
const mask = new PIXI.Graphics().circle(22, 22, 16).fill(0xffffff);
sprite.mask = mask;

const star = new PIXI.Graphics().star(44, 44, 5, 14).fill(0xffcc00);
const sepia = new PIXI.ColorMatrixFilter();
sepia.sepia();
star.filters = [sepia, new PIXI.BlurFilter({ strength: 1, quality: 1 })];
app.stage.addChild(sprite, mask, star);

await report(app.renderer.gl, 3, (frame) => {
  sprite.x = 2 * frame;
  app.render();
});
