import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { STAGES } from '../glsl/dialect.js';
import { nearestName } from '../glsl/errors.js';
import { DebugError } from './errors.js';
import { programKind } from './program-kind.js';

const path = z.string().min(1);
const index = z.int().min(0);
const side = z.int().min(1).max(16_384);
const groups = z.int().min(1).max(65_535);
const scalar = z.union([z.number(), z.boolean()]);

const textureFile = z.union([path, z.array(path).length(6)]);
const sampling = {
  file: textureFile,
  filter: z.enum(['nearest', 'linear', 'mipmap']).optional(),
  wrap: z.enum(['repeat', 'clamp', 'mirror']).optional(),
  flipY: z.boolean().optional(),
};
const texture = z.strictObject({
  ...sampling,
  textures: z.record(z.string(), z.union([textureFile, z.strictObject(sampling)])).optional(),
});

const unit = z.number().min(0).max(1);
const byte = z.int().min(0).max(255);
const pipeline = z.strictObject({
  depthTest: z.boolean().optional(),
  stencil: z
    .strictObject({
      func: z.enum(['never', 'less', 'equal', 'lequal', 'greater', 'notequal', 'gequal', 'always']),
      ref: byte.default(0),
      pass: z.enum(['keep', 'zero', 'replace', 'incr', 'decr', 'invert']).default('keep'),
    })
    .optional(),
  scissor: z.tuple([index, index, index, index]).optional(),
  blend: z.enum(['alpha', 'premultiplied', 'add']).optional(),
  target: z
    .strictObject({
      color: z.tuple([unit, unit, unit, unit]).optional(),
      depth: unit.optional(),
      stencil: byte.optional(),
    })
    .optional(),
});

const inlineMesh = z.strictObject({
  mode: z
    .enum([
      'points',
      'lines',
      'line_strip',
      'line_loop',
      'triangles',
      'triangle_strip',
      'triangle_fan',
      'lines_adjacency',
      'triangles_adjacency',
    ])
    .optional(),
  count: z.int().min(1).max(10_000_000).optional(),
  attributes: z.record(z.string(), z.array(z.number())).optional(),
  indices: z.array(index).optional(),
  patchVertices: z.int().min(1).optional(),
});

/** The launch fields. The extension's schema is generated from this, and error messages quote the descriptions. */
export const launchSchema = z.object({
  program: path.describe(
    'What to debug: a shader file, a page (a URL or an .html file), a Node script that uses headless-gl, a Linux executable, or a .sttrace file.',
  ),
  vertex: path
    .optional()
    .describe('The path of the vertex shader. Default: a sibling of the same name, else one generated to fit.'),
  tessControl: path
    .optional()
    .describe('The path of the tessellation control shader. Default: a sibling of the same name, if any.'),
  tessEvaluation: path
    .optional()
    .describe('The path of the tessellation evaluation shader. Default: a sibling of the same name, if any.'),
  geometry: path.optional().describe('The path of the geometry shader. Default: a sibling of the same name, if any.'),
  fragment: path
    .optional()
    .describe('The path of the fragment shader. Default: a sibling of the same name, else one generated to fit.'),
  stage: z
    .enum(STAGES)
    .optional()
    .describe(
      'The stage to debug: "vertex", "tessControl", "tessEvaluation", "geometry", "fragment" or "compute". Default: that of "program"; in an application, where a breakpoint is.',
    ),
  size: z
    .tuple([side, side])
    .default([512, 512])
    .describe('[width, height] in whole pixels, each from 1 to 16384. For a page, the size of its window.'),
  time: z.number().default(0).describe('Seconds, for iTime, u_time and the like.'),
  frame: index
    .default(0)
    .describe(
      'The frame number from 0. In an application, the frame to stop in. For a shader file, it is iFrame and u_frame, and textures that feed back are rendered this many times before it.',
    ),
  draw: index
    .optional()
    .describe(
      "In an application, the frame's draw to stop in, from 0. Default: the first in which a breakpoint is hit.",
    ),
  context: index
    .optional()
    .describe(
      'In an application with several contexts, the one to stop in, from 0 in the order in which they first draw.',
    ),
  args: z.array(z.string()).default([]).describe('A list of strings: the arguments of a Node script or an executable.'),
  webRoot: path
    .optional()
    .describe('The folder of the application\'s sources, from which an .html file is also served. Default: "cwd".'),
  timeout: z
    .number()
    .positive()
    .default(10)
    .describe('For how many seconds an application may draw nothing before it is taken to be done.'),
  uniforms: z
    .record(z.string(), z.union([scalar, z.array(scalar)]))
    .default({})
    .describe(
      'GL uniform names, such as "lamps[1].tint", each with a number, a boolean or a flat array. Matrices go by column. Members of buffer blocks go here too.',
    ),
  textures: z
    .record(z.string(), z.union([textureFile, texture]))
    .default({})
    .describe(
      'Sampler names, each with a PNG or JPEG file, a shader file that renders it, six files for a cube, or {"file", "filter", "wrap", "flipY", "textures"}. An entry of the inner "textures" has no "textures" of its own.',
    ),
  mesh: z
    .union([path, inlineMesh])
    .default('quad')
    .describe(
      '"quad", "cube", "sphere", an .obj or .glb file, or {"mode", "count", "attributes", "indices", "patchVertices"}.',
    ),
  pipeline: pipeline
    .default({})
    .describe(
      'What follows the fragment shader: {"depthTest", "stencil": {"func", "ref", "pass"}, "scissor": [x, y, width, height], "blend": "alpha", "premultiplied" or "add", "target": {"color", "depth", "stencil"}}.',
    ),
  defines: z
    .record(z.string(), z.union([z.string(), scalar]))
    .default({})
    .describe('Macro names, each with its value, for the preprocessor.'),
  defaultVersion: z
    .literal([100, 300])
    .default(100)
    .describe('The GLSL ES version of a file that has a main function and no #version.'),
  includePaths: z.array(path).default([]).describe('A list of folders in which #include looks.'),
  pixel: z
    .tuple([index, index])
    .optional()
    .describe(
      '[x, y] in whole pixels from the bottom left. Default: the one nearest the centre that hits a breakpoint.',
    ),
  invocation: z
    .union([index, z.array(index).min(1).max(3)])
    .optional()
    .describe(
      'The vertex, patch or input primitive to debug, from 0; [primitive, invocation] where each has several; [x, y, z] for a compute shader. Default: the first that hits a breakpoint.',
    ),
  workGroups: z
    .tuple([groups, groups, groups])
    .optional()
    .describe(
      '[x, y, z]: how many work groups a compute shader file has. Default: enough to cover "size" if it has an image, else one.',
    ),
  host: z
    .enum(['auto', 'browser', 'headless-gl', 'native'])
    .default('auto')
    .describe(
      'Where a shader file or a trace runs: "auto", "browser", "headless-gl" or "native". "auto" takes "native" for a #version that WebGL cannot run, and for a trace the host that recorded it.',
    ),
  browser: path
    .optional()
    .describe('The path of a Chrome, Edge or Chromium executable. Default: an installed one, else the embedded one.'),
  headless: z
    .boolean()
    .optional()
    .describe(
      "Whether the browser's window stays hidden: true or false. Default: it does, except for a page that an editor launches.",
    ),
  cwd: path
    .optional()
    .describe('The folder from which relative paths start. What is not there is looked for beside the program.'),
  env: z
    .record(z.string(), z.string())
    .default({})
    .describe("Environment variables for the host's process, each with a string."),
  stopOnEntry: z
    .boolean()
    .default(false)
    .describe(
      'Whether to stop at the first statement even when there are breakpoints: true or false. False lets an application with no breakpoints run.',
    ),
  loopLimit: z
    .int()
    .min(1)
    .max(10_000_000)
    .default(1_000_000)
    .describe('How many loop iterations one invocation may run in all, from 1 to 10000000.'),
});

const listenSchema = z.object({
  listen: z
    .string()
    .min(1)
    .default('127.0.0.1')
    .describe('The address to listen on. For another machine or a phone, "0.0.0.0" or an address of this machine.'),
  port: z
    .int()
    .min(0)
    .max(65_535)
    .default(0)
    .describe('The port to listen on, from 1 to 65535. Default: any free one.'),
  secret: z
    .string()
    .regex(/^[\w-]{16,}$/)
    .optional()
    .describe(
      "The secret in the script tag's address: 16 or more letters and digits. Default: a new one for each run.",
    ),
});

const SHARED_FIELDS = {
  ...({ stage: true, frame: true, draw: true, context: true, pixel: true, invocation: true, webRoot: true } as const),
  ...({ includePaths: true, cwd: true, timeout: true, stopOnEntry: true, loopLimit: true } as const),
};

/** The fields of an attach configuration. */
const attachSchema = launchSchema.pick(SHARED_FIELDS).extend(listenSchema.shape);

export type AttachFields = z.output<typeof listenSchema>;

export type LaunchConfig = z.output<typeof launchSchema> & {
  /** Set where pages come to us. There is then no `program`. */
  readonly attach?: AttachFields;
  /** Whether a field was given, and does not just have its default. */
  isGiven(name: keyof typeof launchSchema.shape): boolean;
  /** Makes a path of the launch fields absolute. */
  resolvePath(path: string): string;
};
export type TextureMap = LaunchConfig['textures'];
export type InlineMesh = z.output<typeof inlineMesh>;
export type TextureConfig = z.output<typeof texture>;

/** What editors add to a launch request. */
const EDITOR_FIELDS = [
  ...['type', 'request', 'name', 'noDebug', 'preLaunchTask', 'postDebugTask', 'presentation', 'debugServer'],
  ...['internalConsoleOptions', 'serverReadyAction', 'suppressMultipleSessionWarning', 'windows', 'osx', 'linux'],
];
/** An application brings its own. */
const SHADER_FILE_FIELDS = [
  ...(['vertex', 'tessControl', 'tessEvaluation', 'geometry', 'fragment', 'workGroups'] as const),
  'time',
  'uniforms',
  'textures',
  'mesh',
  'pipeline',
  'defines',
  'defaultVersion',
] as const;

/** A shader file has one draw, in one context. */
const APPLICATION_FIELDS = ['draw', 'context'] as const;

/** Checks launch fields from outside, once. A relative path starts from `cwd`, else `folder`, else beside the program. */
export function parseLaunchConfig(fields: unknown, warn: (text: string) => void, folder = process.cwd()): LaunchConfig {
  const config = completed(parseFields(launchSchema, fields, warn), fields as object, folder);
  const [foreign, owners] =
    programKind(config) === 'shader'
      ? [APPLICATION_FIELDS, 'applications and traces']
      : [SHADER_FILE_FIELDS, 'shader files'];
  for (const name of [...foreign].filter(config.isGiven))
    warn(`The launch field "${name}" is for ${owners}, so it is ignored.`);
  return config;
}

export function parseAttachConfig(fields: unknown, warn: (text: string) => void): LaunchConfig {
  const { listen, port, secret, ...shared } = parseFields(attachSchema, fields, warn);
  const config = completed(launchSchema.parse({ ...shared, program: '.' }), fields as object, process.cwd());
  return { ...config, attach: { listen, port, secret } };
}

function completed(parsed: z.output<typeof launchSchema>, fields: object, folder: string): LaunchConfig {
  return {
    ...parsed,
    isGiven: (name) => Reflect.get(fields, name) !== undefined,
    resolvePath: pathResolver(resolve(folder, parsed.cwd ?? ''), parsed.program),
  };
}

function parseFields<Schema extends z.ZodObject<Record<string, z.ZodType>>>(
  schema: Schema,
  fields: unknown,
  warn: (text: string) => void,
): z.output<Schema> {
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields)) {
    throw new DebugError('The launch fields must be a JSON object, such as {"program": "scene.frag"}.');
  }
  for (const name of Object.keys(fields)) checkName(name, Object.keys(schema.shape), warn);
  const parsed = schema.safeParse(fields);
  if (parsed.success) return parsed.data;

  const [name, key] = parsed.error.issues[0].path as [string, string?];
  const whole: unknown = Reflect.get(fields, name);
  const { description } = schema.shape[name];
  if (whole === undefined) throw new DebugError(`The launch field "${name}" is missing. ${description}`);
  const isEntry = typeof key === 'string';
  const given = JSON.stringify(isEntry ? { [key]: Reflect.get(whole as object, key) as unknown } : whole);
  const shown = given.length > 80 ? `${given.slice(0, 80)}…` : given;
  throw new DebugError(
    `The launch field "${name}" cannot ${isEntry ? 'hold' : 'be'} ${shown}. It takes: ${description}`,
  );
}

function pathResolver(cwd: string, program: string): LaunchConfig['resolvePath'] {
  const folders = [cwd, dirname(resolve(cwd, program)), process.cwd()];
  return (path) => folders.map((folder) => resolve(folder, path)).find(existsSync) ?? resolve(cwd, path);
}

function checkName(name: string, known: readonly string[], warn: (text: string) => void): void {
  if (known.includes(name) || name.startsWith('_') || name.startsWith('$')) return;
  if (EDITOR_FIELDS.includes(name)) return;
  const meant = name in launchSchema.shape ? undefined : nearestName(name, known);
  if (meant) throw new DebugError(`There is no launch field "${name}". Did you mean "${meant}"?`);
  warn(`There is no launch field "${name}", so it is ignored.`);
}

/** The fields as JSON Schema, for editors. */
export function configurationSchemas(): object {
  const withoutNoise = (key: string, value: unknown): unknown =>
    key === 'propertyNames' || value === Number.MAX_SAFE_INTEGER ? undefined : value;
  const [launch, attach] = [launchSchema, attachSchema].map((schema) => {
    const { properties, required } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
    return JSON.parse(JSON.stringify({ required, properties }, withoutNoise)) as object;
  });
  return { launch, attach };
}
