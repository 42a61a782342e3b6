/** Making, binding and deleting objects, and setting up programs and vertex arrays. */
import { isData } from '../calls.js';
import { C } from '../constants.js';
import { namesIn } from '../functions.js';
import { Cells, type Resource } from './cells.js';
import type { Effects, Scope } from './scope.js';

function objectsNamed({ called, call }: Scope): [kind: string, name: number][] {
  const at = called.parameters.findLastIndex(({ kind }) => kind);
  if (called.resultKind) return [[called.resultKind, call.result ?? 0]];
  return at < 0 ? [] : namesIn(call.args[at]).map((name) => [called.parameters[at].kind!, name]);
}

function create(scope: Scope): void {
  scope.step.kind = 'creation';
  for (const [kind, name] of objectsNamed(scope)) {
    scope.context.tableOf(kind).delete(`${kind} ${name}`);
    const made = scope.object(kind, name);
    made.target = scope.number('target', 'type') || undefined;
    scope.step.objects.push(made);
  }
}

/** An object that is deleted is taken from where it is bound. A program that is in use, and a shader, live on. */
function remove(scope: Scope): void {
  const { context, step } = scope;
  step.kind = 'deletion';
  for (const [kind, name] of objectsNamed(scope).filter(([, one]) => one !== 0)) {
    const gone = scope.object(kind, name);
    step.objects.push(gone);
    if (kind === 'program' || kind === 'shader') continue;
    context.tableOf(kind).delete(`${kind} ${name}`);
    for (const [key, { objects }] of context.bindings.entries) {
      if (!objects?.includes(gone)) continue;
      scope.read(context.bindings, key);
      scope.set(context.bindings, key, []);
    }
  }
}

function bindTexture(scope: Scope, unit: number, texture: Resource | undefined, target: number | undefined): void {
  const { bindings } = scope.context;
  if (texture && !texture.target) {
    texture.target = target;
    // The first binding gives it its kind.
    texture.settings.set('target', { node: scope.step.node });
  }
  const all = [...bindings.entries].map(([key]) => key).filter((key) => key.startsWith(`texture ${unit} `));
  for (const key of target ? [`texture ${unit} ${target}`] : all) scope.set(bindings, key, [], [texture]);
}

function bindBuffer(scope: Scope): void {
  const [target, buffer] = [scope.number('target'), scope.named('buffer', 'buffer')];
  // WebGL decides by it whether the buffer holds indices.
  if (buffer && !buffer.settings.get('target')) buffer.settings.set('target', { node: scope.step.node });
  if (target === C.ELEMENT_ARRAY_BUFFER || scope.called.verb === 'VertexArrayElementBuffer')
    return scope.set(scope.subject('vertexarray').settings, 'indices', [], [buffer]);
  const index = scope.number('index');
  if (!Number.isNaN(index))
    scope.set(indexedBindings(scope, target), `indexed ${target} ${index}`, scope.call.args.slice(3), [buffer]);
  scope.set(scope.context.bindings, `buffer ${target}`, [], [buffer]);
}

function indexedBindings(scope: Scope, target: number): Cells {
  return target === C.TRANSFORM_FEEDBACK_BUFFER ? scope.subject('transformfeedback').settings : scope.context.bindings;
}

function bindSeveral(scope: Scope): void {
  const { verb, parameters } = scope.called;
  const at = parameters.findIndex(({ kind }) => kind);
  const names = namesIn(scope.call.args[at]);
  const [first, target] = [scope.number('first'), scope.number('target')];
  for (let index = 0; index < Math.min(scope.number('count'), 256); index++) {
    const object = names[index] ? scope.object(parameters[at].kind!, names[index]) : undefined;
    const key = { BindSamplers: 'sampler', BindImageTextures: 'image' }[verb] ?? `indexed ${target}`;
    if (verb === 'BindTextures') bindTexture(scope, first + index, object, object?.target);
    else scope.set(indexedBindings(scope, target), `${key} ${first + index}`, [scope.step], [object]);
  }
}

function bindByKind(scope: Scope): void {
  const [[kind, name]] = objectsNamed(scope);
  const ways = { [C.FRAMEBUFFER]: ['draw', 'read'], [C.DRAW_FRAMEBUFFER]: ['draw'], [C.READ_FRAMEBUFFER]: ['read'] };
  const keys =
    kind === 'framebuffer' ? (ways[scope.number('target')] ?? []).map((way) => `${way} framebuffer`) : [kind];
  for (const key of keys) scope.set(scope.context.bindings, key, [], [name ? scope.object(kind, name) : undefined]);
}

function link(scope: Scope): void {
  const program = scope.subject('program');
  const { settings } = program;
  scope.readAll(settings, /^(?!link)/);
  const shaders = [...settings.entries].flatMap(([key, { objects = [] }]) => (key.startsWith('shader') ? objects : []));
  for (const shader of shaders) scope.readAll(shader.settings);
  program.source = shaders.find(({ target }) => target === C.FRAGMENT_SHADER)?.source ?? '';
  program.facts = undefined;
  program.uniforms.clear();
  settings.set('link', { node: scope.step.node });
  program.values.drop('');
  scope.step.objects.push(program);
}

function describeProgram(scope: Scope): void {
  const program = scope.subject('program');
  const [, , attributes, names, facts, blockBindings, writesMemory] = scope.call.args as [
    0,
    0,
    Int32Array,
    string[],
    Int32Array,
    Int32Array,
    0,
  ];
  const samplers = names.map((name, at) => ({
    name,
    target: facts[at * 3],
    unit: facts[at * 3 + 1],
    location: facts[at * 3 + 2],
  }));
  program.facts = {
    attributes: new Set(attributes),
    samplers,
    blockBindings: [...blockBindings],
    writesMemory: Boolean(writesMemory),
  };
  scope.read(program.settings, 'link');
  program.values.set('facts', { node: scope.step.node });
}

function locate(scope: Scope): void {
  const { call, called, step } = scope;
  const program = scope.subject('program');
  const isUniform = called.verb === 'GetUniformLocation';
  scope.read(program.settings, 'link');
  program.lookUps.set(`${isUniform ? 'location' : 'block'} ${call.result}`, { node: step.node });
  if (isUniform) program.uniforms.set(call.result ?? -1, String(call.args[1]));
}

function setUniform(scope: Scope): void {
  const { call, called } = scope;
  const program = scope.subject('program');
  const location = scope.number('location');
  if (location < 0) return;
  scope.read(program.settings, 'link');
  scope.read(program.lookUps, `location ${location}`);
  const last = call.args.at(-1);
  const values = isData(last) ? Array.from(last) : (call.args.slice(called.places.location! + 1) as number[]);
  const name = program.uniforms.get(location)?.replace(/\[0\]$/, '');
  const { values: uniforms, lastSetters } = program;
  // One setter does not replace another: it may set fewer elements of an array, or fail.
  const [stem, setter] = [`uniform ${name ?? location}`, `${called.verb.replace(/v$/, '')} ${values.length}`];
  const same = uniforms.get(`${stem} ${setter}`);
  if (same && lastSetters.get(stem) !== setter) same.values = undefined;
  lastSetters.set(stem, setter);
  scope.set(uniforms, `${stem} ${setter}`, scope.number('transpose') ? [...values, 'transposed'] : values);
  scope.step.objects.push(program);
  const samplers = program.facts?.samplers ?? [];
  const first = samplers.findIndex((one) =>
    name === undefined ? one.location === location : one.name.replace(/\[0\]$/, '') === name,
  );
  if (first >= 0)
    values.slice(0, samplers.length - first).forEach((unit, element) => (samplers[first + element].unit = unit));
}

function bindBlock(scope: Scope): void {
  const program = scope.subject('program');
  const [, index, binding] = scope.call.args as number[];
  scope.read(program.lookUps, `block ${index}`);
  scope.set(program.values, `block ${index}`, [binding]);
  if (program.facts && index < program.facts.blockBindings.length) program.facts.blockBindings[index] = binding;
}

function arraySlot(scope: Scope): string {
  const index = scope.number('index', 'attribindex');
  if (!Number.isNaN(index)) return String(index);
  const { verb } = scope.called;
  const isTexture = verb === 'TexCoordPointer' || scope.number('array') === C.TEXTURE_COORD_ARRAY;
  const set = isTexture
    ? String(scope.read(scope.context.bindings, 'ClientActiveTexture')?.values?.[0] ?? C.TEXTURE0)
    : '';
  return `fixed ${verb.endsWith('Pointer') ? verb : scope.number('array')} ${set}`;
}

function setArray(scope: Scope): void {
  const { call, called } = scope;
  const { settings } = scope.subject('vertexarray');
  const slot = arraySlot(scope);
  if (/^(En|Dis)able/.test(called.verb))
    return scope.set(settings, `enabled ${slot}`, [Number(called.verb.startsWith('En'))]);
  if (called.verb === 'VertexAttribDivisor') return scope.set(settings, `divisor ${slot}`, call.args);
  const buffer = scope.buffer(C.ARRAY_BUFFER);
  // The data of an array in the application's memory is never taken to be the same.
  scope.set(settings, `array ${slot}`, buffer ? [called.verb, ...call.args] : [scope.step.node], [buffer]);
}

/** Whatever reads the one reads the other too. */
function makeView(scope: Scope): void {
  const [view, original] = ['texture', 'origtexture'].map((name) => scope.object('texture', scope.number(name)));
  view.target = scope.number('target');
  scope.readAll(original.settings);
  view.settings.set('target', { node: scope.step.node, objects: [original] });
  original.settings.set(`view ${view.name}`, { node: scope.step.node, objects: [view] });
}

export const OBJECT_EFFECTS: Effects = [
  [/^(Gen|Create)[A-Z]/, create],
  [/^Delete(?!Lists)/, remove],
  [/^(Client)?ActiveTexture$/, (scope) => scope.set(scope.context.bindings, scope.called.verb, scope.call.args)],
  [
    /^BindTexture$/,
    (scope) => bindTexture(scope, scope.unit, scope.named('texture', 'texture'), scope.number('target')),
  ],
  [
    /^BindTextureUnit$/,
    (scope) =>
      bindTexture(
        scope,
        scope.number('unit'),
        scope.named('texture', 'texture'),
        scope.named('texture', 'texture')?.target,
      ),
  ],
  [/^BindBuffer(Base|Range)?$|^VertexArrayElementBuffer$/, bindBuffer],
  [/^Bind(Textures|Samplers|Buffers(Base|Range)|ImageTextures)$/, bindSeveral],
  [
    /^BindSampler$/,
    (scope) =>
      scope.set(scope.context.bindings, `sampler ${scope.number('unit')}`, [], [scope.named('sampler', 'sampler')]),
  ],
  [
    /^BindImageTexture$/,
    (scope) =>
      scope.set(scope.context.bindings, `image ${scope.number('unit')}`, scope.call.args.slice(2), [
        scope.named('texture', 'texture'),
      ]),
  ],
  [/^Bind(Framebuffer|Renderbuffer|VertexArray|TransformFeedback|ProgramPipeline)$|^UseProgram$/, bindByKind],
  [
    /^ShaderSource$/,
    (scope) => {
      const shader = scope.subject('shader');
      shader.source = (scope.call.args[2] as string[]).join('');
      shader.settings.set('source', { node: scope.step.node });
    },
  ],
  [
    /^CompileShader$/,
    (scope) => {
      const { settings } = scope.subject('shader');
      scope.read(settings, 'source');
      settings.set('compiled', { node: scope.step.node });
    },
  ],
  [
    /^(At|De)tachShader$/,
    (scope) => {
      const [{ settings }, shader] = [scope.subject('program'), scope.object('shader', scope.number('shader'))];
      scope.read(settings, `shader ${shader.name}`);
      settings.set(`shader ${shader.name}`, {
        node: scope.step.node,
        objects: scope.called.verb === 'AttachShader' ? [shader] : [],
      });
    },
  ],
  [
    /^BindAttribLocation$/,
    (scope) =>
      scope.subject('program').settings.set(`attribute ${scope.value('name') as string}`, { node: scope.step.node }),
  ],
  [/^TexView$/, makeView],
  [/^LinkProgram$/, link],
  [/^describeProgram$/, describeProgram],
  [/^GetUniform(Location|BlockIndex)$/, locate],
  [/^Uniform(Matrix)?\d/, setUniform],
  [/^UniformBlockBinding$/, bindBlock],
  [/Pointer$|^(En|Dis)able(VertexAttribArray|ClientState)$|^VertexAttribDivisor$/, setArray],
  [
    /^(BindVertexBuffer|VertexAttrib([IL]?Format|Binding)|VertexBindingDivisor|VertexArray(VertexBuffer|Attrib\w+|BindingDivisor))$/,
    (scope) => {
      const key = `${scope.called.verb.replace(/^.*(Buffer|Format|Divisor|Binding)$/, '$1')} ${scope.number('attribindex', 'bindingindex')}`;
      scope.set(
        scope.subject('vertexarray').settings,
        key,
        [scope.called.verb, ...scope.call.args],
        [scope.named('buffer', 'buffer')],
      );
    },
  ],
  [
    /^(Begin|End|Pause|Resume)TransformFeedback$/,
    (scope) => {
      const { settings } = scope.subject('transformfeedback');
      const { verb } = scope.called;
      scope.readAll(settings);
      const program = scope.bound('program');
      if (program) scope.read(program.settings, 'link');
      for (const [, { objects = [] }] of settings.entries) scope.step.objects.push(...objects);
      settings.set('phase', { node: scope.step.node, values: [Number(/^(Begin|Resume)/.test(verb))] });
    },
  ],
];
