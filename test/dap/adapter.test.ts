import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Adapter } from '../support/adapter.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const path = folderWith({
  'my scene.frag': `${ES3}
#include "lib/twice.glsl"
void main() {
  float list[300];
  for (int i = 0; i < 3; i++) {
    list[i] = twice(1.0) + twice(float(i));
  }
  color = vec4(list[2]);
}`,
  'lib/twice.glsl': 'float twice(float x) {\n  return x * 2.0;\n}',
  'broken.frag': `${ES3}\nvoid main() {\n  color = 1;\n}`,
  'endless.frag': `${ES3}\nvoid main() {\n  while (gl_FragCoord.x > 0.0) color = vec4(1.0);\n}`,
});
const program = path('my scene.frag');
const fields = { program, size: [4, 4] };
const texts = (variables) => variables.map(({ name, value }) => `${name} = ${value}`);

describeWith('anyBrowser', 'the adapter process', () => {
  let adapter;
  beforeEach(() => void (adapter = new Adapter()));
  afterEach(() => adapter.close());

  test('goes from entry to end, can go back from there, and then terminates', async () => {
    expect(await adapter.runTo(fields)).toMatchObject({
      reason: 'entry',
      name: 'main',
      line: 6,
      column: 3,
      source: { path: program },
    });
    expect((await adapter.ask('threads')).threads).toEqual([{ id: 1, name: 'my scene.frag, pixel (2, 2)' }]);
    const end = await adapter.move('continue');
    expect(end).toMatchObject({ reason: 'end', line: 11 });
    expect(await adapter.ask('evaluate', { expression: 'color.rg', frameId: end.id })).toMatchObject({
      result: 'vec2(6.0, 6.0)',
      type: 'vec2',
    });
    expect(await adapter.move('stepBack')).toMatchObject({ reason: 'step', line: 10 });
    expect(await adapter.move('stepBack')).toMatchObject({ name: 'main (before iteration 4)', line: 7 });
    await expect(adapter.ask('evaluate', { expression: 'color', frameId: end.id })).rejects.toThrow('earlier stop');
    await adapter.move('continue');
    await Promise.all([once(adapter, 'terminated'), adapter.ask('continue')]);
  });

  test('steps into a chosen call, shows both frames, and shows the return value on the way out', async () => {
    const stop = await adapter.runTo(fields, [{ line: 8, hitCondition: '3' }]);
    const { targets } = await adapter.ask('stepInTargets', { frameId: stop.id });
    expect(targets.map(({ label }) => label)).toEqual(['twice(1.0)', 'twice(float(i))']);
    const { frames } = await adapter.move('stepIn', { targetId: targets[1].id });
    expect(frames).toMatchObject([
      { name: 'twice', line: 2, source: { path: path('lib/twice.glsl') } },
      { name: 'main (iteration 3)', line: 8, column: 28 },
    ]);
    expect(texts(await adapter.locals(frames[0].id))).toEqual(['x = 2.0']);
    expect(texts(await adapter.locals(frames[1].id))[1]).toBe('i = 2');
    const out = await adapter.move('stepOut');
    expect(texts(await adapter.locals(out.id))[0]).toBe('twice() returned = 4.0');
    expect(await adapter.move('restartFrame', { frameId: out.id })).toMatchObject({ reason: 'restart', line: 6 });
  });

  test('pages a long array, and breaks on a write to one element', async () => {
    const stop = await adapter.runTo(fields, [{ line: 8, hitCondition: '2' }]);
    const [list] = await adapter.locals(stop.id);
    expect(list).toMatchObject({
      type: 'float[300]',
      indexedVariables: 300,
      value: expect.stringMatching(/^float\[300\]\(2\.0, uninitialized, .*…\)$/),
    });
    expect(await adapter.children(list, { filter: 'indexed', start: 299, count: 100 })).toMatchObject([
      { name: '[299]', evaluateName: 'list[299]' },
    ]);
    const { dataId } = await adapter.ask('dataBreakpointInfo', {
      variablesReference: list.variablesReference,
      name: '[2]',
    });
    const { breakpoints } = await adapter.ask('setDataBreakpoints', { breakpoints: [{ dataId }, { dataId: 'stale' }] });
    expect(breakpoints.map(({ verified }) => verified)).toEqual([true, false]);
    const written = await adapter.move('continue');
    expect(written).toMatchObject({
      reason: 'data breakpoint',
      description: 'list[2] was written',
      hitBreakpointIds: [breakpoints[0].id],
    });
    expect((await adapter.ask('evaluate', { expression: 'list[2]' })).result).toBe('6.0');
    expect((await adapter.ask('dataBreakpointInfo', { name: 'gl_FragCoord' })).dataId).toBeNull();
  });

  test('takes breakpoints before the launch, and then says where they went', async () => {
    await adapter.ask('initialize', { adapterID: 'shadertap' });
    const early = await adapter.ask('setBreakpoints', {
      source: { path: path('lib/twice.glsl') },
      breakpoints: [{ line: 1, logMessage: 'x is {x}' }],
    });
    await adapter.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'twice', condition: 'x == 0.0' }] });
    await adapter.ask('configurationDone');
    const changed = once(adapter, 'breakpoint');
    expect(await adapter.move('launch', fields)).toMatchObject({ reason: 'function breakpoint', name: 'twice' });
    expect((await changed)[0].body.breakpoint).toMatchObject({ id: early.breakpoints[0].id, verified: true, line: 2 });
    expect(adapter.output.filter((text) => text.startsWith('x is'))).toEqual(['x is 1.0\n', 'x is 0.0\n']);
  });

  test('speaks in URIs and counts from 0 to a client that does', async () => {
    const source = { path: pathToFileURL(program).href };
    await adapter.open(fields, { pathFormat: 'uri', linesStartAt1: false, columnsStartAt1: false });
    const { breakpoints } = await adapter.ask('breakpointLocations', { source, line: 6 });
    expect(breakpoints.map(({ column }) => column)).toEqual([2, 18]);
    await adapter.ask('setBreakpoints', { source, breakpoints: [{ line: 6, column: 18 }] });
    expect(await adapter.move('configurationDone')).toMatchObject({ source, line: 6, column: 18 });
    const { targets } = await adapter.ask('gotoTargets', { source, line: 9 });
    expect(await adapter.move('goto', { targetId: targets[0].id })).toMatchObject({ reason: 'goto', line: 9 });
  });

  test('can be paused while a logpoint prints', async () => {
    await adapter.runTo({ program: path('endless.frag'), stopOnEntry: true });
    await adapter.ask('setBreakpoints', {
      source: { path: path('endless.frag') },
      breakpoints: [{ line: 5, column: 32, logMessage: 'again' }],
    });
    await Promise.all([once(adapter, 'output'), adapter.ask('continue')]);
    expect((await adapter.move('pause')).reason).toBe('pause');
  });

  test('stops an endless loop at the default limit', async () => {
    await adapter.runTo({ program: path('endless.frag') });
    expect(await adapter.move('continue')).toMatchObject({
      reason: 'exception',
      line: 5,
      text: expect.stringContaining('endless.frag:5:3: this while loop'),
    });
    expect((await adapter.ask('exceptionInfo')).description).toContain('loopLimit of 1000000');
  });

  test('fails a launch with one message, and with nothing else', async () => {
    await expect(adapter.open({ program: path('broken.frag') })).rejects.toThrow(
      /broken\.frag:5: error: .*cannot convert/,
    );
    await expect(adapter.ask('nonsense')).rejects.toThrow('no "nonsense" request');
    await adapter.ask('disconnect');
    await adapter.exit;
    expect(adapter.output).toEqual([]);
  });
});
