import { expect, onTestFinished, test } from 'vitest';
import { heldDrawSource, wholeFramesSource } from '../../analysis/query/sources/paused.js';
import { openPlainly, serve } from '../support/application.js';
import { ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { paused, useQueries } from '../support/query.js';

async function reportIn(lines) {
  const find = () => lines.find((line) => line.startsWith('REPORT '));
  await expect.poll(find).toBeDefined();
  return JSON.parse(find().slice('REPORT '.length));
}

describeWith('installedBrowser', 'a queried application', () => {
  const rows = useQueries();

  test('has the pictures, state, errors, query results and feedback that it would have had', async () => {
    const url = `${await serve(ROOT)}/test/apps/state.html`;
    const said = [];
    const [{ lines }, application] = await Promise.all([
      openPlainly(url),
      paused({ program: url, webRoot: ROOT, draw: 0 }, said),
    ]);
    onTestFinished(() => application.close(false));
    const gql = `SELECT (SELECT count((primID, rgba)) FROM SFrags) AS fragments, (SELECT count((primID, rgba, depth, stencil)) FROM FB) AS pixels,
      (SELECT count(gl_Position) FROM SVerts) AS vertices, (SELECT count(rgba) FROM Texels) AS texels,
      (SELECT count((Texture[3], BLEND, UNPACK_SKIP_ROWS, Stack0)) FROM GL, App) AS calls`;
    for (const source of [() => heldDrawSource(application), () => wholeFramesSource(application, 1)])
      expect(Math.min(...Object.values((await rows(source(), gql))[0]))).toBeGreaterThan(0);
    application.go('continue').catch(() => undefined);
    expect(await reportIn(said)).toEqual(await reportIn(lines));
  });
});
