import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Adapter } from '../support/adapter.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const SOURCE = `${ES3}
uniform vec2 gain;
void main() {
  float gap = gl_FragCoord.x - 1.5;
  float scaled = gap * gain.y;
  float root = sqrt(gap);
  color = vec4(scaled, root, 0.0, 1.0);
}`;
const path = folderWith({ 'a.frag': SOURCE, 'edited.frag': SOURCE, 'retyped.frag': SOURCE });
const fields = { program: path('a.frag'), size: [4, 1], uniforms: { gain: [1, 2] } };

describeWith('anyBrowser', 'faults and changes, through the adapter process', () => {
  let adapter;
  beforeEach(() => void (adapter = new Adapter()));
  afterEach(() => adapter.close());
  const valueOf = async (expression) => (await adapter.ask('evaluate', { expression })).result;

  test('an exception breakpoint finds the pixel, and names the operation', async () => {
    await adapter.open(fields);
    await adapter.ask('setExceptionBreakpoints', { filters: ['nan'] });
    expect(await adapter.move('configurationDone')).toMatchObject({ reason: 'exception', line: 8, column: 16 });
    expect(await adapter.ask('exceptionInfo')).toMatchObject({
      exceptionId: 'NaN',
      description: 'sqrt(gap) gives NaN, with gap = -1.0',
    });
  });

  test('shadertap/lastWrite goes back to the write', async () => {
    const { id } = await adapter.runTo(fields, [{ line: 9 }]);
    expect(await adapter.move('shadertap/lastWrite', { expression: 'scaled', frameId: id })).toMatchObject({ line: 7 });
  });

  test('a uniform can be set, and a local cannot', async () => {
    const { id } = await adapter.runTo({ ...fields, pixel: [3, 0] }, [{ line: 8 }]);
    const { scopes } = await adapter.ask('scopes', { frameId: id });
    const set = (scope, name, value) =>
      adapter.ask('setVariable', {
        variablesReference: scopes.find((one) => one.name === scope).variablesReference,
        name,
        value,
      });
    await expect(set('Locals', 'gap', '1.0')).rejects.toThrow(/uniform/);
    expect(await set('Uniforms', 'gain', 'vec2(0.0, 2.5 * 2.0)')).toMatchObject({ value: 'vec2(0.0, 5.0)' });
    expect(await valueOf('scaled')).toBe('10.0');
  });

  test('a uniform that was set is forgotten when an edit changes its type', async () => {
    const program = path('retyped.frag');
    const { id } = await adapter.runTo({ program, size: [4, 1] }, [{ line: 8 }]);
    const { variablesReference } = (await adapter.ask('scopes', { frameId: id })).scopes.find(
      ({ name }) => name === 'Uniforms',
    );
    await adapter.ask('setVariable', { variablesReference, name: 'gain', value: 'vec2(7.0)' });
    writeFileSync(program, SOURCE.replace('uniform vec2', 'uniform vec3'));
    expect((await once(adapter, 'shadertap/reloaded'))[0].body).toEqual({});
    expect(await valueOf('gain')).toBe('vec3(0.0, 0.0, 0.0)');
    expect(adapter.output.join('')).toContain('set for gain does not fit');
  });

  test('a save runs again to the same place, and a broken one keeps the last good run', async () => {
    const program = path('edited.frag');
    await adapter.runTo({ ...fields, program, pixel: [3, 0] }, [{ line: 8 }]);
    const events = [];
    for (const name of ['continued', 'stopped']) adapter.on(name, () => events.push(name));
    const save = async (text) => {
      const reloaded = once(adapter, 'shadertap/reloaded');
      writeFileSync(program, text);
      return (await reloaded)[0].body;
    };
    expect(await save(SOURCE.replace('- 1.5;', '- 0.5;\n  gap += 1.0;'))).toEqual({});
    expect((await adapter.ask('stackTrace')).stackFrames[0].line).toBe(9);
    expect(await valueOf('scaled')).toBe('8.0');
    expect(events).toEqual(['continued', 'stopped']);

    expect(await save(SOURCE.replace('1.5', 'half'))).toMatchObject({ path: program, line: 6 });
    expect(await valueOf('scaled')).toBe('8.0');
  });
});
