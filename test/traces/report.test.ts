import { fork } from 'node:child_process';
import { once } from 'node:events';
import pngjs from 'pngjs';
import { expect, test } from 'vitest';
import { merged } from '../../panel/ui/report/merge.js';
import { shadertap } from '../support/application.js';
import { CLI, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { FIXTURE, succeed, useBrowser } from '../support/traces.js';

const open = useBrowser();

const RULE = `export default {
  name: 'no-stencil', reason: 'It is slow here.', fix: 'Do without.',
  offenders: ({ steps }) => steps.filter(({ call }) => call.name === 'glStencilOp'),
};`;

describeWith(['installedBrowser', 'native'], 'the report of a trace', () => {
  test.each(['browser', 'native'])('counts what the frames do, on the %s host', async (host) => {
    const path = folderWith({ 'rule.mjs': RULE });
    const { frames, findings, profile } = (
      await succeed(['report', FIXTURE, '--json', '--host', host, '--rules', path('rule.mjs')])
    ).json();
    // Each draw covers 16×16 with one look-up a fragment. The second discards four columns before its look-up.
    expect(frames[0]).toMatchObject({
      draws: 2,
      bytesUploaded: 8 * 8 * 4 + 9 * 3 * 4,
      primitives: { submitted: 4, culled: 1, degenerate: 1 },
      fragments: { shaded: 512, discarded: 64 },
      overdraw: 1,
      textureFetches: 256 + 192,
    });
    expect(frames[1]).toMatchObject({
      calls: 8,
      callsByName: { enable: 2, drawArrays: 1 },
      bytesUploaded: 0,
      textureFetches: 192,
    });
    expect(findings.find(({ rule }) => rule === 'no-stencil').calls).toMatchObject([
      { frame: 0, call: 'stencilOp(KEEP, KEEP, REPLACE)' },
    ]);
    expect(
      profile.map(({ method, draws }) => [method, draws.filter(({ milliseconds }) => milliseconds >= 0).length]),
    ).toEqual([2, 1, 2].map((count) => [host === 'native' ? 'waiting' : 'timer queries', count]));
  });

  test('comes to an editor in parts: the calls, each draw as it is replayed, and what a replay adds', async () => {
    const rules = folderWith({
      'rules.mjs': `export default [
        { name: 'either', offenders: ({ draws }) => draws.filter(({ measure }, draw) => draw === 0 || measure.discarded) },
        { name: 'at-the-end', offenders: ({ draws, isLast }) => (isLast ? draws : []) },
      ].map((rule) => ({ reason: '', fix: '', ...rule }));`,
    })('rules.mjs');
    const messagesOf = async (...args) => {
      const env = { ...process.env, SHADERTAP_FOR_EDITOR: '1' };
      const child = fork(CLI, ['report', FIXTURE, '--host', 'native', '--rules', rules, ...args], {
        env,
        execArgv: [],
      });
      const messages = [];
      await once(
        child.on('message', (message) => messages.push(message)),
        'close',
      );
      return messages;
    };
    const [calls, replay] = await Promise.all([messagesOf('--replayed', '0'), messagesOf('--frames', '0')]);
    const { preview } = replay.find(({ kind }) => kind === 'preview');
    const { report: addition } = replay.at(-1);
    expect(preview.details).toMatchObject([{ frame: 0, draws: [{ panes: addition.details[0].draws[0].panes }] }]);

    const report = [calls.at(-1).report, addition, addition].reduce(merged);
    const offenders = (name) => report.findings.find(({ rule }) => rule === name);
    expect(report.frames.map(({ fragments }) => fragments.shaded)).toEqual([512, undefined, undefined]);
    expect(offenders('either').calls.map(({ frame, draw }) => `${frame}.${draw}`)).toEqual([
      '0.0',
      '0.1',
      '1.0',
      '2.0',
    ]);
    expect([offenders('either').count, offenders('at-the-end').count]).toEqual([4, 2]);
  });

  test.each([
    ['draws.none.length', /^The rule mine fails in frame 0: Cannot read prop.*\n$/],
    ['draws.map(({ draw }) => draw)', /^The rule mine fails in frame 0: "offenders" must return items/],
  ])('names the rule whose offenders are %s', async (code, message) => {
    const rule = `export default { name: 'mine', reason: '', fix: '', offenders: ({ draws }) => ${code} };`;
    const rules = folderWith({ 'rule.mjs': rule })('rule.mjs');
    expect((await shadertap(['report', FIXTURE, '--replayed', '0', '--rules', rules])).stderr).toMatch(message);
  });

  test('is one page with a scrubber, a timeline, a profiler, charts and the checklist', async () => {
    const path = folderWith()('report.html');
    await succeed(['report', FIXTURE, '-o', path]);
    const page = await open(path);
    const tab = (name) => page.getByRole('tab', { name }).click();
    const rows = async (selector) =>
      (await page.locator(`${selector} tr`).allInnerTexts()).map((row) => row.replace(/\s+/g, ' ').trim());
    const pixel = async (kind, x) => {
      const { data } = pngjs.PNG.sync.read(
        Buffer.from((await page.locator(`figure.${kind} img`).getAttribute('src')).split(',')[1], 'base64'),
      );
      return [...data.subarray(x * 4, x * 4 + 3)];
    };
    expect([await pixel('color', 0), await pixel('texture', 0)]).toEqual([
      [51, 102, 204],
      [0, 102, 204],
    ]);
    await page.getByLabel('Draw', { exact: true }).fill('1');
    await page.getByText('Draw 1 of').waitFor();
    expect([await pixel('color', 0), await pixel('color', 14), await pixel('texture', 0)]).toEqual([
      [204, 102, 51],
      [0, 0, 0],
      [51, 102, 204],
    ]);
    expect(
      [await pixel('depth', 0), await pixel('depth', 14), await pixel('stencil', 0), await pixel('stencil', 14)].map(
        ([grey]) => grey,
      ),
    ).toEqual([0, 255, 255, 0]);
    expect(await page.locator('figure:is(.depth, .stencil) .hint').allInnerTexts()).toEqual([
      'black is 0.75, white 1',
      'black is 0, white 7',
    ]);
    expect(await page.locator('summary .changed').allInnerTexts()).toEqual(['fragment shader']);
    expect(await rows('.state')).toContain('DEPTH_TEST true was false');
    expect((await rows('.state')).join()).not.toContain('CULL_FACE ');

    await tab('Profiler');
    await page.getByRole('button', { name: 'Primitives' }).click();
    await expect
      .poll(() => rows('.profile tbody'))
      .toEqual([expect.stringMatching(/program 2.* ms 1 3 256/), expect.stringMatching(/program 1.* ms 1 1 256/)]);
    await tab('Statistics');
    await expect.poll(() => page.locator('.plot canvas').count()).toBe(6);
    await tab('Checklist');
    await page
      .locator('.finding', { hasText: 'multisampling' })
      .getByRole('button', { name: 'frame 1, draw 0' })
      .click();
    await tab('Timeline');
    await expect
      .poll(() => rows('.dependencies tbody'))
      .toEqual([
        expect.stringMatching(/^1 ■ texture 2 texture frame 1, draw 0 frame 0, call \d+ texImage2D/),
        expect.stringMatching(/^1 ■ texture 2 texture frame 1, draw 0 frame 0, draw 0 drawArrays/),
        expect.stringMatching(/^2 ■ texture 1 texture frame 0, draw 0 frame 0, call \d+ texImage2D/),
      ]);

    // A number that is being typed outlasts a redraw, here for a new theme. One past the end gives the last frame.
    await tab('Scrubber');
    const frame = page.getByLabel('Frame', { exact: true });
    await frame.fill('9');
    await page.evaluate(
      `document.documentElement.style.color = 'red'; new Promise((resolve) => requestAnimationFrame(resolve))`,
    );
    expect(await frame.inputValue()).toBe('9');
    await frame.press('Enter');
    await expect.poll(() => frame.inputValue()).toBe('2');
  });
});
