import { expect, onTestFinished, test } from 'vitest';
import { shaderFileDebuggee } from '../../debugger/debuggee.js';
import { completionsAt } from '../../panel/ui/query/completion.js';
import { keysOf } from '../../panel/ui/query/values.js';
import { useEngine } from '../support/engine.js';
import { ES3 } from '../support/files.js';
import { builtSample } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import { methodsFor, numbersOf, paused } from '../support/query.js';

describeWith('anyBrowser', "the panel's queries of a shader file", () => {
  const { stopHere } = useEngine();

  test('go through later frames and come back, lead to a row, and complete names', async () => {
    const source = `${ES3}\nuniform int iFrame;\nvoid main() {\n  int n = iFrame * 10 + int(gl_FragCoord.x);\n  color = vec4(n); // here\n}`;
    const debugging = await stopHere(source, { size: [2, 1], pixel: [0, 0] });
    const methods = methodsFor(shaderFileDebuggee(debugging.session));
    const rows = await methods.query({ text: 'SELECT n:6 AS n FROM SFrags', frames: 3 }, {});
    expect([numbersOf(rows, 'n'), await debugging.value('n')]).toEqual([[0, 1, 10, 11, 20, 21], '0']);
    await methods.debugRow(keysOf(rows, 5));
    expect(await debugging.value('n')).toBe('21');

    const view = await methods.query({ text: 'CREATE VIEW least AS SELECT min(n:6) AS n FROM SFrags', frames: 1 }, {});
    await debugging.session.setInputs({ frame: 5 });
    expect([view, await methods.laterRows(view.live, {})].map((own) => numbersOf(own, 'n'))).toEqual([[20], [50]]);

    const vocabulary = await methods.vocabulary({});
    const offers = (text) =>
      completionsAt(text.replace('|', ''), text.indexOf('|'), vocabulary).offers.map((offer) => offer.text);
    expect(
      ['SELECT f.n| FROM SFrags f', 'SELECT 1 FROM GL, sv|', 'WHEN iF| SELECT', 'SELECT GL.depth_t|'].map(offers),
    ).toEqual([['n:6'], ['SVerts'], ['iFrame'], ['DEPTH_TEST']]);
  });
});

describeWith('nativePrograms', "the panel's queries of a native program", () => {
  test('take its next frame, and a view takes the one that follows', async () => {
    const path = builtSample();
    const application = await paused({ program: path('stars'), cwd: path(), draw: 1 });
    onTestFinished(() => application.close(false));
    const text = 'SELECT frame, count(*) AS stars, any_value(turn) AS turn FROM Verts, GL GROUP BY frame';
    const methods = methodsFor(application);
    const rows = await methods.query({ text, frames: 1 }, {});
    expect(['frame', 'stars', 'turn'].flatMap((name) => numbersOf(rows, name))).toEqual([1, 4, 0.25]);
    await methods.query({ text: `CREATE VIEW sky AS ${text}`, frames: 1 }, {});
    await application.runTo('frameEnd');
    const history = await methods.query({ text: 'SELECT HISTORY * FROM sky', frames: 1 }, {});
    expect(['frameID', 'stars', 'turn'].map((name) => numbersOf(history, name))).toEqual([
      [1, 2],
      [4, 4],
      [0.25, 0.5],
    ]);
  });
});
