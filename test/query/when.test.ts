import { expect, onTestFinished, test } from 'vitest';
import { wholeFramesSource } from '../../analysis/query/sources/paused.js';
import { pageWith } from '../support/application.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { paused, range, useQueries } from '../support/query.js';

const DRAWS = 300;
const path = pageWith(
  `const gl = context('webgl2', {}, 1);
const made = program(gl, VERTEX, await text('a.frag'));
attribute(gl, 0, 3, [...cover(), ...cover()]);
const [own, kind] = ['own', 'kind'].map((name) => gl.getUniformLocation(made, name));
const rare = () => gl.drawArrays(gl.TRIANGLES, 3, 3);
eachFrame(() => {
  for (let draw = 0; draw < ${DRAWS}; draw++) {
    globalThis.group = Math.floor(draw / 120);
    gl.uniform1f(own, draw);
    gl.uniform1i(kind, draw % 97 === 96 ? 2 : draw % 2);
    if (draw === 201) rare();
    else gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
});`,
  { 'a.frag': `${ES3}\nuniform float own; uniform int kind;\nvoid main() { color = vec4(own, kind, 0, 1); }` },
);

describeWith('anyBrowser', 'WHEN', () => {
  const rows = useQueries();

  test('chooses the right draws of many, and holds the application at few others', async () => {
    const application = await paused({ program: path('index.html'), draw: 0 });
    onTestFinished(() => application.close(false));
    let holds = 0;
    const { survey } = application;
    application.survey = (own, frame) =>
      survey.call(application, { ...own, see: (hold) => (holds++, own.see(hold)) }, frame);
    const cases = {
      'draw IN (7, 108, 299)': (draw) => [7, 108, 299].includes(draw),
      'kind == 2': (draw) => draw % 97 === 96,
      'kind == 1 && blockID BETWEEN 150 AND 154': (draw) => draw === 151 || draw === 153,
      'CHANGED(App."group")': (draw) => draw % 120 === 0,
      'CHANGED(draw // 130)': (draw) => draw % 130 === 0,
      'function == "rare"': (draw) => draw === 201,
      "arguments LIKE '%3, 3'": (draw) => draw === 201,
    };
    for (const [condition, isChosen] of Object.entries(cases)) {
      await application.runTo('frameEnd');
      holds = 0;
      const found = await rows(wholeFramesSource(application, 1), `WHEN ${condition} SELECT own FROM Prims, GL`);
      expect([condition, found.map(({ own }) => own)]).toEqual([condition, range(DRAWS).filter(isChosen)]);
      expect(holds, condition).toBeLessThan(DRAWS / 15);
    }
  });
});
