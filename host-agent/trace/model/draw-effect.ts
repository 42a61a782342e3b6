/** What a draw reads and writes. Where its program was not described, that is all that it could. */
import { isData } from '../calls.js';
import { C } from '../constants.js';
import { namesIn } from '../functions.js';
import type { Cells, Resource } from './cells.js';
import type { ContextState, Scope } from './scope.js';
import type { Attachment, DrawFacts, TextureUse } from './step.js';
import { maskOf, targetOf } from './targets.js';

const RASTER_KEYS =
  /^(enable|Blend|ColorMask|Depth|Stencil|CullFace|FrontFace|Polygon|LineWidth|SampleCoverage|AlphaFunc)/;
const MEMORY_KEYS = new RegExp(`^(image|indexed (${C.SHADER_STORAGE_BUFFER}|${C.ATOMIC_COUNTER_BUFFER})) `);

function boundAt(scope: Scope, cells: Cells, keys: RegExp): Resource[] {
  return [...cells.entries].filter(([key]) => keys.test(key)).flatMap(([key]) => scope.read(cells, key)!.objects ?? []);
}

function readTextures(scope: Scope, program: Resource | undefined): TextureUse[] {
  const { bindings } = scope.context;
  if (!program?.facts) {
    for (const object of boundAt(scope, bindings, /^(texture|sampler) /)) scope.consume(object, 'texture');
    return [];
  }
  return program.facts.samplers.flatMap(({ name, unit, target }) => {
    const [texture, sampler] = [scope.bound(`texture ${unit} ${target}`), scope.bound(`sampler ${unit}`)];
    scope.consume(texture, 'texture');
    if (sampler) scope.readAll(sampler.settings);
    const minFilter = (sampler ?? texture)?.settings.number(`parameter ${C.TEXTURE_MIN_FILTER}`);
    return texture ? [{ sampler: name, texture, minFilter }] : [];
  });
}

/** Gives whether any array is in the application's own memory. */
function readVertices(scope: Scope, program: Resource | undefined): boolean {
  const { settings } = scope.bound('vertexarray') ?? scope.object('vertexarray', 0);
  let hasClientArrays = false;
  for (const [key, { node, objects = [] }] of settings.entries) {
    if (key === 'indices') continue;
    const slot = key.startsWith('array ') ? key.slice('array '.length) : undefined;
    const isGeneric = slot !== undefined && !slot.startsWith('fixed');
    // WebGL refuses a draw with an array that is on and has no buffer, even if it is not read.
    if (isGeneric && settings.number(`enabled ${slot}`) !== 1) continue;
    scope.need(node);
    if (isGeneric && program?.facts?.attributes.has(Number(slot)) === false) continue;
    hasClientArrays ||= slot !== undefined && objects.length === 0;
    for (const buffer of objects) scope.consume(buffer, 'vertices');
  }
  return hasClientArrays;
}

function useMemory(scope: Scope, program: Resource | undefined): void {
  const { bindings } = scope.context;
  const { facts } = program ?? {};
  const blocks = facts
    ? facts.blockBindings.map((binding) => scope.bound(`indexed ${C.UNIFORM_BUFFER} ${binding}`))
    : boundAt(scope, bindings, new RegExp(`^indexed ${C.UNIFORM_BUFFER} `));
  for (const buffer of blocks) scope.consume(buffer, 'uniforms');
  const feedback = (scope.bound('transformfeedback') ?? scope.object('transformfeedback', 0)).settings;
  const fed = feedback.number('phase') === 1 ? boundAt(scope, feedback, /^/) : [];
  const shared = facts?.writesMemory === false ? [] : boundAt(scope, bindings, MEMORY_KEYS);
  for (const resource of shared) scope.consume(resource, 'memory');
  for (const resource of [...fed, ...shared]) {
    scope.readAll(resource.settings);
    resource.isRendered = true;
    scope.produce({ resource, aspect: 'color', level: 0, layer: resource.kind === 'buffer' ? 0 : -1, isWhole: false });
  }
  // Where the next draw's vertices go depends on this one.
  if (fed.length > 0) feedback.set('written', { node: scope.step.node });
  else scope.read(feedback, 'phase');
}

function drawInto(scope: Scope, attachment: Attachment): void {
  const { resource, aspect, level, layer } = attachment;
  const { state } = scope.context;
  const isTested =
    aspect === 'color'
      ? scope.isEnabled(C.BLEND) || scope.isEnabled(C.COLOR_LOGIC_OP) || state.get(`enable ${C.BLEND} at 0`)
      : scope.isEnabled(aspect === 'depth' ? C.DEPTH_TEST : C.STENCIL_TEST);
  if (aspect !== 'color' && !isTested) return;
  const cells = resource.contents[aspect];
  scope.readAll(cells, new RegExp(`^${level} (${layer}|-1) ${isTested ? '' : '(?!drawn)'}`));
  if (aspect !== 'color') scope.readAll(resource.contents.color, resource.isScreen ? /$^/ : new RegExp(`^${level} `));
  if (isTested) scope.step.reads.push({ resource, aspect, as: 'target', producers: [] });
  if (maskOf(scope, aspect) === 'none') return;
  resource.isRendered = true;
  scope.produce({ ...attachment, isWhole: false });
}

function summaryOf(context: ContextState): Pick<DrawFacts, 'enabled' | 'raster'> {
  const { state } = context;
  if (context.summary?.version === state.version) return context.summary;
  const raster = new Map(
    [...state.entries].flatMap(([key, { values }]) =>
      values && RASTER_KEYS.test(key) ? [[key, values] as const] : [],
    ),
  );
  const enabled = new Set(
    [...raster].flatMap(([key, [isOn]]) => (/^enable \d+$/.test(key) && isOn ? Number(key.split(' ')[1]) : [])),
  );
  context.summary = { version: state.version, enabled, raster };
  return context.summary;
}

export function drawEffect(scope: Scope): void {
  const { context, called, step } = scope;
  const { verb } = called;
  const program = scope.bound('program');
  const isDispatch = verb.startsWith('Dispatch');
  scope.readAll(context.state);
  for (const [, { objects = [] }] of context.state.entries)
    for (const object of objects) scope.consume(object, 'source');
  for (const one of program ? [program] : boundAt(scope, context.bindings, /^programpipeline$/))
    readProgram(scope, one);
  const textures = readTextures(scope, program);
  const isIndexed = verb.includes('Elements');
  const hasClientArrays =
    verb === 'Begin' ||
    (!isDispatch && readVertices(scope, program)) ||
    (verb.startsWith('Draw') && isData(scope.value('indices')));
  if (isIndexed) scope.consume(scope.buffer(C.ELEMENT_ARRAY_BUFFER), 'indices');
  if (verb.includes('Indirect'))
    for (const target of [C.DRAW_INDIRECT_BUFFER, C.DISPATCH_INDIRECT_BUFFER, C.PARAMETER_BUFFER])
      scope.consume(scope.buffer(target), 'source');
  scope.consume(scope.named('transformfeedback', 'id'), 'source');
  useMemory(scope, program);
  const target = isDispatch ? { label: 'no target', shape: undefined, attachments: [] } : targetOf(scope, 'draw');
  if (!scope.isEnabled(C.RASTERIZER_DISCARD)) for (const attachment of target.attachments) drawInto(scope, attachment);
  // A list may hold any call, whose effect then lasts.
  if (verb.startsWith('CallList')) scope.accumulate(context.state, 'lists');

  const counts =
    verb === 'Begin'
      ? [0]
      : verb.includes('Draw') && scope.value('count') !== undefined
        ? namesIn(scope.value('count')!)
        : undefined;
  const { enabled, raster } = summaryOf(context);
  step.kind = 'draw';
  step.draw = {
    ...{ counts, isIndexed, hasClientArrays, program, textures, target, enabled, raster },
    mode: scope.value('mode') as number | undefined,
    instances: namesIn(scope.value('instancecount') ?? 1),
    writesDepth: enabled.has(C.DEPTH_TEST) && maskOf(scope, 'depth') === 'all',
  };
}

/** A pipeline refers to its programs. */
function readProgram(scope: Scope, program: Resource): void {
  const isPipeline = program.kind !== 'program';
  scope.readAll(program.settings, isPipeline ? undefined : /^link/);
  scope.readAll(program.values);
  if (isPipeline)
    for (const [, { objects = [] }] of program.settings.entries) for (const one of objects) readProgram(scope, one);
}
