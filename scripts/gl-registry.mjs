// npm run registry -- gl.xml: boils the Khronos XML registry down to host-agent/native/registry.txt.
// That file is kept in the repository, since no npm package has the XML. Debian's khronos-api does.
import { readFileSync, writeFileSync } from 'node:fs';

const HEAD = `# Made by scripts/gl-registry.mjs from gl.xml, © The Khronos Group Inc., Apache-2.0.
# A function is "name[=alias] result parameter:type[/element/length][@class]…", as host-agent/trace/registry.ts reads it.
`;
const TYPES = [
  [/^const.*\*/, 'P'],
  [/\*|PROC|GLsync|GLegl/, 'p'],
  [/^GL(float|clampf)$/, 'f'],
  [/^GL(double|clampd)$/, 'd'],
  [/^GLenum$/, 'E'],
  [/^GLbitfield$/, 'M'],
  [/^GLboolean$/, 'B'],
  [/64|ptr/, 'l'],
  [/^GL(uint|handleARB)$/, 'u'],
  [/^GLubyte$/, 'C'],
  [/^GLushort$/, 'H'],
  [/^GLbyte$/, 'c'],
  [/^GLshort$/, 'h'],
  [/^void$/, 'v'],
  [/./, 'i'],
];

const xml = readFileSync(process.argv[2] ?? '/usr/share/khronos-api/gl.xml', 'utf8');
const namesIn = (pattern, tag) =>
  new Set(
    [...xml.matchAll(pattern)].flatMap(([part]) =>
      [...part.matchAll(new RegExp(`<${tag} name="(\\w+)"`, 'g'))].map(([, name]) => name),
    ),
  );
const VERSIONS = /<feature api="(gl|gles2)"[^]*?<\/feature>/g;
const EXTENSIONS =
  /<extension name="GL_(ARB|EXT|KHR|OES)_\w+" supported="[^"]*\b(gl|gles2)\b[^"]*"[^>/]*>[^]*?<\/extension>/g;
const wanted = new Set([...namesIn(VERSIONS, 'command'), ...namesIn(EXTENSIONS, 'command')]);
const wantedEnums = namesIn(VERSIONS, 'enum');

const codeOf = (type) => TYPES.find(([pattern]) => pattern.test(type))[1];

function declared(attributes, text) {
  const [, type, name] = /^([^]*)<name>(\w+)<\/name>/.exec(text);
  const plain = type.replace(/<[^>]*>/g, '').trim();
  const attribute = (key) => new RegExp(`\\b${key}="([^"]*)"`).exec(attributes)?.[1].replaceAll(' ', '');
  const [stars, base] = [plain.split('*').length - 1, plain.replace(/const|\*/g, '').trim()];
  const element = base.startsWith('GLchar') ? 'sS'[stars - 1] : stars > 1 ? 'P' : codeOf(base);
  const kind = attribute('class');
  return {
    name,
    code: codeOf(plain) + (stars > 0 ? `/${element}/${attribute('len') ?? ''}` : '') + (kind ? `@${kind}` : ''),
  };
}

const functions = [...xml.matchAll(/<command[^>/]*>\s*<proto([^>]*)>([^]*?)<\/proto>([^]*?)<\/command>/g)].flatMap(
  ([, attributes, proto, rest]) => {
    const { name, code } = declared(attributes, proto);
    const alias = /<alias name="(\w+)"/.exec(rest)?.[1];
    const parameters = [...rest.matchAll(/<param([^>]*)>([^]*?)<\/param>/g)].map(([, own, text]) =>
      declared(own, text),
    );
    return wanted.has(name)
      ? [[alias ? `${name}=${alias}` : name, code, ...parameters.map((one) => `${one.name}:${one.code}`)].join(' ')]
      : [];
  },
);
const enums = [...xml.matchAll(/<enum value="(\w{1,10})" name="GL_(\w+)"/g)]
  .filter(([, , name]) => wantedEnums.has(`GL_${name}`))
  .map(([, value, name]) => `${name} ${value}`);
writeFileSync('host-agent/native/registry.txt', `${HEAD}${[...functions, ...new Set(enums)].join('\n')}\n`);
