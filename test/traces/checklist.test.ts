import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkTrace, GL, readTrace, RULES, writeTrace } from '../../analysis/library.js';
import { APPS } from '../support/application.js';
import { folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { FIXTURE, recordedPage, succeed } from '../support/traces.js';

/** In the order of the frames of waste.js, each with the call that it must name. */
const OFFENDERS = Object.entries({
  mipmaps: 'drawArrays',
  'synchronous-calls': 'readPixels',
  'depth-clears': 'drawArrays',
  'buffer-objects': 'bufferData',
  'texture-changes': 'texSubImage2D',
  'texture-uploads': 'texImage2D',
  compression: 'texImage2D',
  'strips-or-indexing': 'drawArrays',
  multisampling: 'drawArrays',
  batching: 'drawArrays',
  'draw-order': 'drawArrays',
  'surface-sizes': 'drawArrays',
  'redundant-clears': 'clear',
  'unused-attachments': 'drawArrays',
  'redundant-state': 'depthFunc',
  blending: 'drawArrays',
  discard: 'drawArrays',
  'back-face-culling': 'drawArrays',
  'unread-results': 'drawArrays',
});

describeWith('installedBrowser', 'the checklist', () => {
  let findings;
  beforeAll(async () => {
    const frames = OFFENDERS.length * 2;
    const trace = await recordedPage("import './waste.js';", frames, {
      'waste.js': readFileSync(join(APPS, 'waste.js')),
    });
    ({ findings } = (await succeed(['report', trace, '--json', '--replayed', String(frames)])).json());
  });

  test.each(OFFENDERS.map(([rule, name], at) => [rule, name, at * 2]))(
    '%s names %s in its frame, and nothing in a similar one',
    (rule, name, bad) => {
      const { calls, reason, fix } = findings.find((finding) => finding.rule === rule);
      expect(calls.find(({ frame, call }) => frame === bad && call.startsWith(`${name}(`))).toMatchObject({
        site: { file: expect.stringMatching(/^\/.*waste\.js$/) },
      });
      expect(calls.filter(({ frame }) => frame === bad + 1)).toEqual([]);
      expect([reason, fix]).toEqual([expect.stringMatching(/\.$/), expect.stringMatching(/\.$/)]);
    },
  );
});

describe('the checklist', () => {
  test('renderer-checks is content once the application has asked', () => {
    const rulesBroken = (question) => {
      const [first, ...others] = readTrace(FIXTURE).calls();
      const path = folderWith()('asks.sttrace');
      writeTrace(path, [first, { name: 'getParameter', args: [question], context: 1 }, ...others], {
        isFromStart: true,
      });
      return checkTrace(readTrace(path)).map(({ rule }) => rule);
    };
    expect(rulesBroken(GL.MAX_TEXTURE_SIZE)).toContain('renderer-checks');
    expect(rulesBroken(GL.RENDERER)).not.toContain('renderer-checks');
  });

  test('has no rule without a test', () => {
    expect(RULES.map(({ name }) => name).sort()).toEqual(
      [...OFFENDERS.map(([rule]) => rule), 'renderer-checks'].sort(),
    );
  });
});
