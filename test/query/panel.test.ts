import { expect, onTestFinished, test } from 'vitest';
import { shaderFileDebuggee } from '../../debugger/debuggee.js';
import { queryMethods } from '../../panel/query-methods.js';
import { completionsAt } from '../../panel/ui/query/completion.js';
import { keysOf } from '../../panel/ui/query/values.js';
import { useEngine } from '../support/engine.js';
import { ES3 } from '../support/files.js';
import { builtSample } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import { paused } from '../support/query.js';

const methodsFor = (debuggee) =>
  queryMethods({ debuggee, watches: () => [], move: async (move) => void (await move()) });
const numbersOf = ({ columns }, name) => [...columns.find((column) => column.name === name).channels[0]];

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

    const vocabulary = await methods.vocabulary({});
    const offers = (text) =>
      completionsAt(text.replace('|', ''), text.indexOf('|'), vocabulary).offers.map((offer) => offer.text);
    expect(
      ['SELECT f.n| FROM SFrags f', 'SELECT 1 FROM GL, sv|', 'WHEN iF| SELECT', 'SELECT GL.depth_t|'].map(offers),
    ).toEqual([['n:6'], ['SVerts'], ['iFrame'], ['DEPTH_TEST']]);
  });
});

describeWith('nativePrograms', "the panel's queries of a native program", () => {
  test('take its next frame', async () => {
    const path = builtSample();
    const application = await paused({ program: path('stars'), cwd: path(), draw: 1 });
    onTestFinished(() => application.close(false));
    const text = 'SELECT frame, count(*) AS stars, any_value(turn) AS turn FROM Verts, GL GROUP BY frame';
    const rows = await methodsFor(application).query({ text, frames: 1 }, {});
    expect(['frame', 'stars', 'turn'].flatMap((name) => numbersOf(rows, name))).toEqual([1, 4, 0.25]);
  });
});
