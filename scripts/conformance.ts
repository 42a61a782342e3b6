// npm run conformance -- FILE.test…: how many of Khronos's dEQP shader cases the language server judges rightly,
// beside glslangValidator if that is installed. --list names the cases that it gets wrong.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { problemsOf } from '../language-server/project/problems.js';
import { Project } from '../language-server/project/project.js';
import { parseSettings } from '../language-server/project/settings.js';

function* casesIn(path) {
  for (const [, title, body] of readFileSync(path, 'utf8').matchAll(/^\s*case\s+(\w+)([\s\S]*?)^\s*end\b/gm)) {
    const sources = [...body.matchAll(/\b(both|vertex|fragment)\s+""\r?\n([\s\S]*?)""/g)];
    const values = [...(/values\s*\{[^}]*/.exec(body)?.[0] ?? '').matchAll(/\b(input|output)\s+(\w+)\s+(\w+)\s*=/g)];
    const shaders = sources.flatMap(([, kind, text]) =>
      (kind === 'both' ? ['vertex', 'fragment'] : [kind]).map((stage) => ({
        stage,
        text: filled(text, stage, values),
      })),
    );
    yield {
      name: `${basename(dirname(path))}/${basename(path, '.test')}/${title}`,
      isInvalid: /expect\s+compile_fail/.test(body),
      shaders,
    };
  }
}

function filled(text, stage, values) {
  const isEs3 = /#\s*version\s+300/.test(text);
  const output = stage === 'vertex' ? 'gl_Position' : isEs3 ? 'caseColor' : 'gl_FragColor';
  const declarations = [
    ...values.map(([, kind, type, name]) => `${kind === 'input' ? 'uniform ' : ''}${type} ${name};`),
    stage === 'vertex'
      ? `${isEs3 ? 'in' : 'attribute'} highp vec4 dEQP_Position;`
      : isEs3
        ? 'out mediump vec4 caseColor;'
        : '',
  ];
  const margin = /^\s*?([ \t]*)\S/.exec(text)?.[1] ?? '';
  return text
    .replace(new RegExp(`^${margin}`, 'gm'), '')
    .replaceAll('\\\\', '\\')
    .replace(/\$\{\w*DECLARATIONS[^}]*\}/g, declarations.join(' '))
    .replaceAll('${SETUP}', '')
    .replace(/\$\{\w*OUTPUT\}/g, `${output} = vec4(1.0);`)
    .replaceAll('${POSITION_FRAG_COLOR}', output);
}

const folder = mkdtempSync(join(tmpdir(), 'shadertap-'));
const project = new Project(parseSettings({}, console.error));
const hasGlslang = !spawnSync('glslangValidator', ['--version']).error;
const judges = {
  async Shadertap(path) {
    return (await problemsOf(project, path)).find(({ severity }) => severity === 'error')?.message;
  },
  ...(hasGlslang && {
    glslangValidator: (path) => (spawnSync('glslangValidator', [path]).status === 0 ? undefined : 'an error'),
  }),
};
const cases = process.argv.filter((arg) => arg.endsWith('.test')).flatMap((path) => [...casesIn(path)]);
const invalidCount = cases.filter(({ isInvalid }) => isInvalid).length;
let serial = 0;
for (const [judge, errorIn] of Object.entries(judges)) {
  const wrong = [];
  for (const { name, isInvalid, shaders } of cases) {
    const errors = [];
    for (const { stage, text } of shaders) {
      const path = join(folder, `${serial++}.${stage.slice(0, 4)}`);
      writeFileSync(path, text);
      errors.push(await errorIn(path));
    }
    // A source for both stages is a test of each.
    if (isInvalid ? !errors.every(Boolean) : errors.some(Boolean))
      wrong.push({ name, isInvalid, error: errors.find(Boolean) });
  }
  const missed = wrong.filter(({ isInvalid }) => isInvalid).length;
  console.log(
    `${judge}: an error in ${invalidCount - missed} of ${invalidCount} invalid cases, ` +
      `and in ${wrong.length - missed} of ${cases.length - invalidCount} valid ones.`,
  );
  if (judge === 'Shadertap' && process.argv.includes('--list'))
    for (const { name, isInvalid, error } of wrong) console.log(`  ${name}: ${isInvalid ? 'missed' : error}`);
}
rmSync(folder, { recursive: true });
