import { expect, test } from 'vitest';
import { scopesOf } from '../../debugger/run/scopes.js';
import { emissionsAt } from '../../debugger/views/emissions.js';
import { useEngine } from '../support/engine.js';
import { describeWith } from '../support/needs.js';

const TWO_TRIANGLES = {
  count: 6,
  attributes: { position: [-1, -1, 1, -1, -1, 1, 0, 0, 0.5, 0, 0, 0.5], weight: [1, 2, 3, 4, 5, 6] },
};

/** Every scope can be shown. */
async function scopes({ session }) {
  const { moment } = session.stop;
  const groups = scopesOf(moment, moment.frames.length - 1).map(async ({ name, values }) => [
    name,
    Object.fromEntries(await Promise.all((await values()).map(async (value) => [value.name, await value.text(8)]))),
  ]);
  return Object.fromEntries(await Promise.all(groups));
}

describeWith('native', 'each stage on the native driver', () => {
  const { open, stopHere } = useEngine({ host: 'native' });

  const SHRINK = {
    'a.geom': `#version 330 core
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 6) out;
      in Corner { float weight; } corners[];
      out vec4 tint;
      void main() {
        float sum = 0;
        for (int copy = 0; copy <= gl_PrimitiveIDIn; copy++) {
          for (int i = 0; i < 3; i++) {
            sum += corners[i].weight;
            gl_Position = gl_in[i].gl_Position * vec4(0.5, 0.5, 1, 1);
            tint = vec4(sum, gl_PrimitiveIDIn, copy, 1);
            EmitVertex(); // here
          }
          EndPrimitive();
        }
      }`,
    'a.vert': `#version 330 core
      in vec2 position; in float weight;
      out Corner { float weight; } corner;
      void main() { corner.weight = weight * 2; gl_Position = vec4(position, 0, 1); }`,
    'a.frag': `#version 330 core
      in vec4 tint; out vec4 color;
      void main() {
        color = tint; // there
      }`,
  };

  test('a geometry shader is stepped for one input primitive', async () => {
    const debugging = await stopHere(SHRINK, { mesh: TWO_TRIANGLES, invocation: 1 }, { hitCondition: '5' });
    await debugging.expectValues({
      ...{ sum: '48.0', copy: '1', i: '1', gl_PrimitiveIDIn: '1', gl_Position: 'vec4(0.25, 0.0, 0.0, 1.0)' },
      ...{ 'corners[2].weight': '12.0', 'gl_in[2].gl_Position.y': '0.5', 'gl_in.length()': '3' },
      'EmitVertex()': expect.stringContaining('cannot be evaluated'),
    });
    expect((await scopes(debugging)).Outputs.tint).toBe('vec4(48.0, 1.0, 1.0, 1.0)');
    await debugging.session.stepOver();
    await debugging.expectValues({ tint: 'uninitialized' });
    expect(await debugging.verify()).toEqual([]);
  });

  test('the emitted vertices have the values of their time, and those to come are marked', async () => {
    const { session } = await stopHere(SHRINK, { mesh: TWO_TRIANGLES, invocation: 1 }, { hitCondition: '5' });
    const { emitters, columns } = await emissionsAt(session.stop.moment, ['sum / 2'], 1);
    const rows = ({ vertices }) =>
      vertices.map(
        ({ primitive, values, isPending }) =>
          `${primitive} ${values[columns.indexOf('sum / 2')]}${isPending ? '?' : ''}`,
      );
    expect(emitters.map(rows)).toEqual([
      ['0 1.0', '0 3.0', '0 6.0'],
      ['0 4.0', '0 9.0', '0 15.0', '1 19.0', '1 24.0?', '1 30.0?'],
    ]);
    expect(emitters.map(({ reachesPlace }) => reachesPlace)).toEqual([false, true]);
  });

  test("a fragment behind a geometry shader has its primitive's own number", async () => {
    const debugging = await open(SHRINK, { mesh: TWO_TRIANGLES, stage: 'fragment', size: [32, 32], pixel: [17, 17] });
    await debugging.breakAt('// there');
    await debugging.session.start();
    await debugging.expectValues({ 'round(tint.yz)': 'vec2(1.0, 1.0)' });
  });

  test('a lone geometry shader gets fitting neighbours, and has several invocations', async () => {
    const debugging = await stopHere(
      {
        'a.geom': `#version 400
        layout(points, invocations = 3) in; layout(points, max_vertices = 1) out;
        in Data { float weight; } data[];
        void main() {
          float mark = data[0].weight * 10 + gl_InvocationID;
          gl_Position = vec4(mark); // here
          EmitVertex();
        }`,
      },
      { mesh: TWO_TRIANGLES },
      { condition: 'mark == 52.0' },
    );
    expect(debugging.session.run.invocation.name).toBe('primitive 4, invocation 2');
    await debugging.expectValues({ gl_PrimitiveIDIn: '4', gl_InvocationID: '2' });
    expect(await debugging.verify()).toEqual([]);
  });

  const TESSELLATED = {
    'a.tesc': `#version 410
      layout(vertices = 3) out;
      in float heavy[]; out float doubled[]; patch out float total;
      void main() {
        doubled[gl_InvocationID] = heavy[gl_InvocationID] * 2;
        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        barrier();
        float next = doubled[(gl_InvocationID + 1) % 3];
        if (gl_InvocationID == 0) { // here
          total = doubled[0] + doubled[1] + doubled[2];
          gl_TessLevelInner[0] = 2;
          gl_TessLevelOuter[0] = 2; gl_TessLevelOuter[1] = 2; gl_TessLevelOuter[2] = 2;
        }
      }`,
    'a.tese': `#version 410
      layout(triangles) in;
      in float doubled[]; patch in float total;
      void main() {
        float mixed = dot(gl_TessCoord, vec3(doubled[0], doubled[1], doubled[2]));
        gl_Position = vec4(gl_in[0].gl_Position.xy + gl_TessCoord.xy, mixed / total, 1); // there
      }`,
    'a.vert': `#version 410
      in vec2 position; in float weight; out float heavy;
      void main() { heavy = weight; gl_Position = vec4(position, 0, 1); }`,
  };

  test("a tessellation control shader sees its neighbours' outputs after a barrier", async () => {
    const debugging = await stopHere(TESSELLATED, { mesh: TWO_TRIANGLES, invocation: [1, 2] });
    await debugging.expectValues({
      next: '8.0',
      gl_PrimitiveID: '1',
      gl_InvocationID: '2',
      doubled: 'float[3](8.0, 10.0, 12.0)',
      'heavy[1]': '5.0',
      'heavy[3]': expect.stringContaining('out of range'),
    });
    expect((await scopes(debugging))['Built-ins'].gl_PatchVerticesIn).toBe('3');
    expect(await debugging.verify()).toEqual([]);
  });

  test('a tessellation evaluation shader runs once for each new vertex', async () => {
    const debugging = await open(TESSELLATED, { mesh: TWO_TRIANGLES, stage: 'tessEvaluation' });
    // Three corners, three midpoints and the centre, of two patches.
    expect(debugging.session.stage.count).toBe(14);
    await debugging.breakAt({ at: '// there', condition: 'gl_PrimitiveID == 1 && gl_TessCoord == vec3(0, 0.5, 0.5)' });
    await debugging.session.start();
    await debugging.expectValues({ mixed: '11.0', total: '30.0' });
    expect(Object.keys((await scopes(debugging)).Inputs)).toEqual(['doubled', 'total']);
    // The shader itself does not read them, and a triangle has no use for the last of each.
    await debugging.expectValues({
      gl_TessLevelOuter: 'float[4](2.0, 2.0, 2.0, uninitialized)',
      'gl_TessLevelInner[0] + 1': '3.0',
      'gl_TessLevelInner[1] + 1': expect.stringContaining('uninitialized'),
    });
  });

  const REDUCE = {
    'a.comp': `#version 430
      layout(local_size_x = 4) in;
      layout(std430, binding = 0) buffer Numbers { float scale; float values[]; };
      layout(binding = 0) uniform atomic_uint visits;
      layout(r32i, binding = 1) uniform iimage2D marks;
      shared float partial[4];
      void main() {
        uint i = gl_LocalInvocationIndex;
        partial[i] = values[gl_GlobalInvocationID.x] * scale;
        atomicCounterIncrement(visits);
        ivec2 at = ivec2(gl_GlobalInvocationID.xy);
        int before = imageLoad(marks, at).x;
        imageStore(marks, at, ivec4(before + 7));
        for (uint stride = 2u; stride > 0u; stride >>= 1) {
          barrier();
          if (i < stride) partial[i] += partial[i + stride];
        }
        barrier();
        values[gl_GlobalInvocationID.x] += partial[0];
        float mine = values[gl_GlobalInvocationID.x]; // here
      }`,
  };

  test('a compute shader has shared variables, and every replay starts from the same buffers and images', async () => {
    const fields = {
      workGroups: [2, 1, 1],
      invocation: [5, 0, 0],
      uniforms: { scale: 2, values: [1, 2, 3, 4, 5, 6, 7, 8] },
    };
    const debugging = await stopHere(REDUCE, fields);
    expect(debugging.session.run.invocation.name).toBe('invocation (5, 0, 0)');
    await debugging.expectValues({
      ...{
        partial: 'float[4](52.0, 28.0, 14.0, 16.0)',
        'values[5]': '58.0',
        before: '0',
        'imageLoad(marks, at).x': '7',
      },
      ...{
        'values.length()': '8',
        'values[8]': expect.stringContaining('out of range'),
        gl_WorkGroupID: 'uvec3(1u, 0u, 0u)',
      },
      'atomicCounterIncrement(visits)': expect.stringContaining('cannot be evaluated'),
    });
    await debugging.session.stepBack();
    await debugging.expectValues({ 'values[5]': '6.0', 'partial[0] + values[5]': '58.0' });
    await debugging.session.continue();
    await debugging.session.stepOver();
    await debugging.expectValues({ mine: '58.0' });
    expect(await debugging.verify()).toEqual([]);
    await expect(open(REDUCE, { ...fields, invocation: [8, 0, 0] })).rejects.toThrow(
      'There is no invocation (8, 0, 0): there are 8×1×1.',
    );
  });

  const BLOCKS = {
    'a.comp': `#version 450
      layout(local_size_x = 1) in;
      struct Item { float weight; uint grid[2][2]; ivec2 pair[2]; };
      layout(std430, binding = 0) buffer Store { float row[3]; float square[2][2]; Item items[]; } store;
      layout(std140, binding = 1) buffer List { float scale; uint all[]; } lists[2];
      layout(std430, binding = 3) buffer Loose { mat2 turn; float pairs[][2]; };
      uniform vec2 gains[3] = {vec2(1), vec2(2), vec2(3)};
      void main() {
        store.row[0] = lists[0].scale + lists[1].scale + pairs[0][0] + gains[int(turn[0].x)].x; // here
      }`,
  };

  test('any part of a buffer or a uniform array can be given, and each block of an array has its own length', async () => {
    const uniforms = {
      ...{ 'store.row[1]': 3, 'store.square': [1, 2, 3, 4], 'store.square[1][1]': 5, 'gains[1]': [20, 21] },
      ...{ 'store.items[0].grid[1]': [6, 7], 'store.items[0].pair[1]': [8, 9], 'store.items[1]': [0.5, 1, 2, 3, 4] },
      ...{
        'lists[0].all': [1, 2],
        'List[1].scale': 10,
        'lists[1].all[2]': [11, 12],
        'pairs[2][1]': 13,
        'store.row[3]': 1,
      },
    };
    const debugging = await stopHere(BLOCKS, { uniforms });
    await debugging.expectValues({
      'store.row': 'float[3](0.0, 3.0, 0.0)',
      'store.square': 'float[2][2](float[2](1.0, 2.0), float[2](3.0, 5.0))',
      ...{ 'store.items[0].grid[1]': 'uint[2](6u, 7u)', 'store.items[0].pair': 'ivec2[2](ivec2(0, 0), ivec2(8, 9))' },
      ...{ 'store.items[1].weight': '0.5', 'store.items[1].grid[1][0]': '3u', 'store.items.length()': '2' },
      ...{ 'lists[0].all': 'uint[](1u, 2u)', 'lists[1].all': 'uint[](0u, 0u, 11u, 12u)', 'lists[1].all.length()': '4' },
      ...{
        'lists[0].scale': '0.0',
        'lists[1].scale': '10.0',
        'pairs[2]': 'float[2](0.0, 13.0)',
        'pairs.length()': '3',
      },
      gains: 'vec2[3](vec2(1.0, 1.0), vec2(20.0, 21.0), vec2(3.0, 3.0))',
    });
    expect(debugging.warnings).toEqual([expect.stringContaining('"store.row[3]"')]);
    await expect(open(BLOCKS, { uniforms: { 'store.row[1]': [1, 2, 3] } })).rejects.toThrow('has room for 2');
    await expect(open(BLOCKS, { uniforms: { turn: [1, 2, 3] } })).rejects.toThrow('each mat2 takes 4');
  });

  test('a shader may name its own transform feedback', async () => {
    const debugging = await stopHere({
      'a.geom': `#version 450
        layout(triangles) in; layout(points, max_vertices = 1) out;
        layout(xfb_buffer = 1, xfb_stride = (8 + 8)) out;
        out gl_PerVertex { layout(xfb_offset = 0) vec4 gl_Position; };
        layout(xfb_buffer = 0, location = 2, xfb_offset = 0) out vec4 tint;
        void main() {
          tint = vec4(42);
          gl_Position = gl_in[0].gl_Position; // here
          EmitVertex();
        }`,
    });
    await debugging.expectValues({ 'tint.x': '42.0' });
    expect(await debugging.verify()).toEqual([]);
  });

  test('a run that depends on scheduling is consistent, or is refused', async () => {
    const source = {
      'a.comp': `#version 430
        layout(local_size_x = 8) in;
        layout(std430) buffer Tickets { uint next; };
        void main() {
          uint ticket = atomicAdd(next, 1u);
          uint twice = ticket * 2u;
          twice += 0u; // here
        }`,
    };
    const attempt = async () => {
      const debugging = await stopHere(source, { workGroups: [4000, 1, 1], invocation: [24_000, 0, 0] });
      return [await debugging.value('ticket'), await debugging.value('twice')].map((text) => parseInt(text));
    };
    const outcome = await attempt().then(
      ([ticket, twice]) => twice - 2 * ticket,
      ({ message }) => /depends on how the driver schedules/.exec(message)?.[0] ?? message,
    );
    expect([0, 'depends on how the driver schedules']).toContain(outcome);
  });

  test('GLSL ES 3.10 and 3.20', async () => {
    const compute = await stopHere(
      {
        'a.comp': `#version 310 es
      layout(local_size_x = 2, local_size_y = 2) in;
      struct Item { vec2 place; int kind; };
      layout(std430, binding = 0) buffer Items { Item all[]; } items;
      layout(rgba8, binding = 0) writeonly uniform highp image2D picture;
      void main() {
        int kind = items.all[1].kind + bitCount(gl_GlobalInvocationID.y);
        imageStore(picture, ivec2(gl_GlobalInvocationID.xy), vec4(kind)); // here
      }`,
      },
      { invocation: [1, 7, 0], uniforms: { 'items.all[1].kind': 40 } },
    );
    await compute.expectValues({ kind: '43', 'items.all.length()': '2', 'items.all[1].kind': '40' });
    expect(await compute.verify()).toEqual([]);
    const geometry = await stopHere(
      {
        'a.geom': `#version 320 es
      layout(lines) in; layout(line_strip, max_vertices = 2) out;
      void main() {
        vec2 along = gl_in[1].gl_Position.xy - gl_in[0].gl_Position.xy;
        for (int i = 0; i < 2; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } // here
      }`,
      },
      { mesh: TWO_TRIANGLES, invocation: 1 },
    );
    await geometry.expectValues({ along: 'vec2(-2.0, 2.0)' });
    expect(await geometry.verify()).toEqual([]);
  });

  test('GLSL 1.10 has its fixed attributes, matrices and varyings', async () => {
    const files = {
      'a.frag': `void main() {
          vec4 color = gl_Color * gl_TexCoord[0].s;
          gl_FragColor = color; // here
        }`,
      'a.vert': `void main() {
          gl_FrontColor = gl_Color * 0.5;
          gl_TexCoord[0] = gl_MultiTexCoord0;
          vec3 normal = gl_NormalMatrix * gl_Normal;
          gl_Position = ftransform(); // there
        }`,
    };
    const debugging = await stopHere(files, { pixel: [1, 5] });
    await debugging.expectValues({
      'color.r': '0.09375',
      'gl_TexCoord[0].t': '0.6875',
      'gl_ModelViewMatrix[1]': 'vec4(0.0, 1.0, 0.0, 0.0)',
    });
    await scopes(debugging);
    expect(await debugging.verify()).toEqual([]);
    const vertex = await open(files, { stage: 'vertex' });
    await vertex.breakAt('// there');
    await vertex.session.start();
    await vertex.expectValues({ normal: 'vec3(0.0, 0.0, 1.0)', gl_Vertex: 'vec4(-1.0, -1.0, 0.0, 1.0)' });
    await scopes(vertex);
  });

  test('conversions, initializers, blocks, doubles and arrays of arrays', async () => {
    const debugging = await stopHere(
      `#version 450
      uniform float gain = 2.5;
      uniform dvec2 far;
      layout(std140) uniform Look { dmat2 turn; float level; } look;
      layout(location = 1) out vec4 color;
      float half_of(float x) { return x / 2; }
      void main() {
        int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
        grid[1][int(gl_FragCoord.x) % 3] += 10;
        double tiny = far.x + 1e-12lf;
        dvec2 turned = look.turn * far;
        float mixed = half_of(grid[1][1]) * gain + 1u;
        color = vec4(mixed, tiny, turned); // here
      }`,
      { pixel: [4, 0], uniforms: { far: [1, 0.1], 'look.turn': [0, 1, -1, 0] } },
    );
    await debugging.expectValues({
      ...{ gain: '2.5', mixed: '19.75', 'grid[1]': 'int[3](4, 15, 6)', turned: 'dvec2(-0.1lf, 1.0lf)' },
      ...{ tiny: '1.000000000001lf', 'turned.x * 3': `${-0.1 * 3}lf`, 'look.turn[1].x': '-1.0lf' },
    });
    expect(debugging.warnings.join()).not.toContain('gain');
    await scopes(debugging);
    expect(await debugging.verify()).toEqual([]);
  });

  test("EXT_gpu_shader4's syntax", async () => {
    const debugging = await stopHere(
      `#version 120
      #extension GL_EXT_gpu_shader4 : enable
      void main() {
        unsigned int bits = unsigned int(gl_FragCoord.x) << 3;
        gl_FragColor = vec4(bits % 5u); // here
      }`,
      { pixel: [3, 0] },
    );
    await debugging.expectValues({ bits: '24u' });
    expect(await debugging.verify()).toEqual([]);
  });

  test.each([
    [{ 'a.frag': '#version 330\nout vec4 c;\nvoid main() { c = missing; }' }, {}, /a\.frag:3: error: .*missing/],
    [
      { 'a.geom': '#version 330\nlayout(lines_adjacency) in; layout(points, max_vertices = 1) out; void main() {}' },
      {},
      /takes lines_adjacency, and the mesh has triangles/,
    ],
    [{ 'a.frag': '#version 330\nvoid main() {}' }, { stage: 'geometry' }, /There is no geometry shader to debug/],
  ])('a mistake names its cause: %#', (files, fields, message) => expect(open(files, fields)).rejects.toThrow(message));
});
