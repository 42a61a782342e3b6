/** Settings of the context, and the rule for any function that has no effect of its own. */
import { isData } from '../calls.js';
import { C } from '../constants.js';
import { namesIn } from '../functions.js';
import { kindAt } from '../to-webgl.js';
import type { Cells } from './cells.js';
import type { Effects, Scope } from './scope.js';

function numbersIn(args: readonly unknown[]): unknown[] {
  return args.flatMap((value) => (isData(value) ? Array.from(value) : [value]));
}

/** A setting for all draw buffers replaces those for single ones, and one of those leaves it in doubt. */
function setIndexed(scope: Scope, key: string, index: number, values: readonly unknown[]): void {
  const { state } = scope.context;
  if (Number.isNaN(index)) {
    state.drop(`${key} at `);
    return scope.set(state, key, values);
  }
  const general = state.get(key);
  if (general) general.values = general.values && [...general.values.slice(0, values.length), 'in part'];
  scope.set(state, `${key} at ${index}`, values);
}

function setBlending(scope: Scope): void {
  const [, key, isSeparate, isIndexed] = /^(BlendFunc|BlendEquation|ColorMask)(Separate)?(i)?$/.exec(
    scope.called.verb,
  )!;
  const values = scope.call.args.slice(isIndexed ? 1 : 0);
  setIndexed(
    scope,
    key,
    isIndexed ? (scope.call.args[0] as number) : NaN,
    isSeparate || key === 'ColorMask' ? values : [...values, ...values],
  );
}

function setStencil(scope: Scope): void {
  const [, key, isSeparate] = /^(\w+?)(Separate)?$/.exec(scope.called.verb)!;
  const [face, ...values] = isSeparate ? scope.call.args : [C.FRONT_AND_BACK, ...scope.call.args];
  if (face !== C.BACK) scope.set(scope.context.state, `${key} front`, values);
  if (face !== C.FRONT) scope.set(scope.context.state, `${key} back`, values);
}

/** @param selectors How many of its first arguments say which setting it is. */
function setting(selectors: number, cellsOf = ({ context }: Scope): Cells => context.state): (scope: Scope) => void {
  return (scope) => {
    const { args } = scope.call;
    const stem = scope.called.verb.replace(/(I|L)?\d?N?u?[bsifd]v?$/, '');
    scope.set(cellsOf(scope), [stem, ...args.slice(0, selectors)].join(' '), numbersIn(args.slice(selectors)));
  };
}

function enable(scope: Scope): void {
  const capability = scope.number('cap', 'target');
  const isOfUnit = [C.TEXTURE_1D, C.TEXTURE_2D, C.TEXTURE_3D, C.TEXTURE_CUBE_MAP].includes(capability);
  const key = `enable ${capability}${isOfUnit ? ` unit ${scope.unit}` : ''}`;
  setIndexed(scope, key, scope.number('index'), [Number(scope.called.verb.startsWith('En'))]);
}

function changeMatrix(scope: Scope): void {
  const { state } = scope.context;
  const mode = scope.read(state, 'MatrixMode')?.values?.[0] ?? C.MODELVIEW;
  const key = `matrix ${mode as number} ${mode === C.TEXTURE ? scope.unit : ''}`;
  if (scope.called.verb.startsWith('Load')) return state.set(key, { node: scope.step.node });
  if (/^(Push|Pop)/.test(scope.called.verb)) scope.accumulate(state, `${key} stack`);
  scope.accumulate(state, key);
}

/** It is kept wherever a later draw is, along with all of its kind before it and all that it may read. */
export function unknownEffect(scope: Scope): void {
  const { called, call, context } = scope;
  const objects = called.parameters.flatMap((_, index) => {
    const kind = kindAt(called, call.args, index);
    return kind && kind !== 'location' && kind !== 'block'
      ? namesIn(call.args[index]).map((name) => scope.object(kind, name))
      : [];
  });
  const [first, ...others] = objects;
  if (first && called.parameters[0].kind) {
    if (first.kind === 'program') scope.readAll(first.settings);
    scope.accumulate(first.settings, called.verb, others);
    // It may be a setting of the linked program.
    if (first.kind === 'program') scope.accumulate(first.values, called.verb);
    return;
  }
  scope.readAll(context.state);
  if (/Tex|Attrib|Buffer|Pixel|Program|Uniform/.test(called.verb)) scope.readAll(context.bindings);
  scope.accumulate(context.state, called.verb, objects);
  // What these put back is not known.
  if (/^Pop\w*Attrib$/.test(called.verb))
    for (const cells of [context.state, context.bindings, context.pixelStore])
      for (const [, cell] of cells.entries) cell.values &&= [...cell.values, 'in doubt'];
}

export const STATE_EFFECTS: Effects = [
  [/^(En|Dis)ablei?$/, enable],
  [/^(Blend(Func|Equation)(Separate)?|ColorMask)i?$/, setBlending],
  [/^Stencil(Func|Op|Mask)(Separate)?$/, setStencil],
  [/^PixelStore[if]$/, setting(1, ({ context }) => context.pixelStore)],
  [/^Clear(Color|Depthf?|Stencil)$/, setting(0, ({ context }) => context.bindings)],
  [
    /^(Viewport|Scissor|BlendColor|CullFace|FrontFace|Depth(Func|Mask|Rangef?)|LineWidth|PointSize|PolygonOffset|SampleCoverage|ProvokingVertex|PrimitiveRestartIndex|LogicOp|ClipControl|MinSampleShading|AlphaFunc|ShadeModel|MatrixMode|(Color|Normal|TexCoord|SecondaryColor|Vertex)\d\w+)$/,
    setting(0),
  ],
  [
    /^(Hint|PolygonMode|(Patch|Point)Parameter\w+|Fog[if]v?|LightModel\w+|MultiTexCoord\d\w+|VertexAttrib[IL]?\d\w+)$/,
    setting(1),
  ],
  [/^Material[if]v?$/, setting(2)],
  [
    /^Light[if]v?$/,
    (scope) => {
      // A position is taken through the matrix of the moment.
      const isPlaced = [C.POSITION, C.SPOT_DIRECTION].includes(scope.number('pname'));
      if (isPlaced) scope.readAll(scope.context.state, /^matrix/);
      setting(2)(scope);
      scope.step.isRedundant &&= !isPlaced;
    },
  ],
  [
    /^((Load|Mult)\w*Matrix[fd]|LoadIdentity|(Rotate|Translate|Scale)[fd]|Ortho|Frustum|(Push|Pop)Matrix)$/,
    changeMatrix,
  ],
  [
    /^(Begin|End)Query$|^QueryCounter$/,
    (scope) => {
      // Only conditional rendering can make a picture depend on one.
      const { bindings } = scope.context;
      const key = `query ${scope.number('target')}`;
      const query = scope.named('query', 'id') ?? scope.bound(key);
      query?.settings.set(scope.called.verb, { node: scope.step.node });
      if (scope.called.verb === 'BeginQuery') bindings.set(key, { node: scope.step.node, objects: query && [query] });
    },
  ],
  [
    /^(getExtension|MemoryBarrier\w*|TexBarrier)$/,
    ({ context, call, step }) => context.state.set(`${call.name} ${call.args.join()}`, { node: step.node }),
  ],
];
