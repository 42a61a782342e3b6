import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { ROOT } from '../support/files.js';
import { useLanguage } from '../support/use-language.js';

const start = useLanguage();
const RUNS = Number(process.env.PROPERTY_RUNS ?? 60);
const OPTIONS = { seed: Number(process.env.PROPERTY_SEED ?? 5), numRuns: RUNS, endOnFailure: true };
const TRANSITIONS = join(ROOT, 'node_modules/gl-transitions/transitions');
const OWN = `#version 300 es
precision highp float;
#define MIX(a, b) mix(a, b, amount)
struct Hit { float t; vec3 n[2]; };
layout(std140) uniform Block { mat3 turn; } block;
uniform float amount;
out vec4 color;
float march(vec3 p, out Hit hit) {
  for (int i = 0; i < 8; i++) { hit.t += length(block.turn * p); if (hit.t > 2.0) break; }
  switch (int(hit.t)) { case 1: return 1.0; default: hit.n[0] = p.zyx; }
  return MIX(hit.t, p.x);
}
#if 0
float old() { return amount; }
#endif
void main() {
  Hit hit;
  color = vec4(vec3(0.5, 0.25, 1.0), march(gl_FragCoord.xyz, hit) > 0.0 ? 1.0 : 0.0); // é🌈
}
float after(float unused) { return MIX(1.0, 2); }
`;
const transitions = readdirSync(TRANSITIONS)
  .filter((_, index) => index % 6 === 0)
  .map((name) => readFileSync(join(TRANSITIONS, name), 'utf8'));
const BITS =
  '( ) { } [ ] ; , . = ? : # ## " /* */ // \\ \n 1 1. 0x é $ x float vec3 struct if else for return in const MIX( #if #endif #define #include'.split(
    ' ',
  );

const fraction = fc.nat(9999).map((value) => value / 10_000);
const mutation = fc.record({
  at: fraction,
  cut: fc.oneof(fc.nat(3), fc.nat(40), fc.constant(0), fc.constant(1e6)),
  put: fc.array(fc.constantFrom(...BITS, ' ', '\n'), { maxLength: 3 }),
});
const session = fc.tuple(
  fc.oneof(fc.constant(OWN), fc.constantFrom(...transitions)),
  fc.array(mutation, { minLength: 1, maxLength: 3 }),
  fc.boolean(),
);

function mutated(text, { at, cut, put }) {
  const start = Math.floor(at * text.length);
  const inserted = put.join('');
  return [(text.slice(0, start) + inserted + text.slice(start + cut)).toWellFormed(), start + inserted.length];
}

/** Everything that can be asked, with the file's name taken out. */
async function answers(client, name, offset) {
  const document = client.document(name);
  const position = document.positionAt(offset);
  const range = { start: document.positionAt(0), end: document.positionAt(Infinity) };
  const context = { includeDeclaration: true, diagnostics: [], stoppedLocation: { start: position, end: position } };
  const methods =
    'hover completion signatureHelp definition references documentHighlight documentSymbol foldingRange inlayHint semanticTokens/full documentColor codeLens codeAction inlineValue rename';
  const refused = (error) => (error.code === -32803 ? error.message : Promise.reject(error));
  const all = await Promise.all(
    methods
      .split(' ')
      .map(async (method) => [
        method,
        await client.ask(method, name, { position, range, context, newName: 'fresh' }).catch(refused),
      ]),
  );
  return JSON.parse(
    JSON.stringify({ ...Object.fromEntries(all), problems: client.problems(name) }).replaceAll(name, ''),
  );
}

test('whatever is cut or typed, every request is answered, and as it is for the same text freshly opened', async () => {
  const client = await start();
  let serial = 0;
  await fc.assert(
    fc.asyncProperty(session, async ([original, mutations, isTemplate]) => {
      const whole = (text) => (isTemplate ? `glsl\`${text}\`` : text);
      const names = [0, 1].map(() => `${serial++}.${isTemplate ? 'js' : 'frag'}`);
      let [text, offset] = [original, 0];
      await client.set(names[0], whole(text));
      for (const one of mutations) {
        [text, offset] = mutated(text, one);
        await client.set(names[0], whole(text));
      }
      await client.set(names[1], whole(text));
      for (const at of [offset, Math.floor(offset / 2), text.length - 12])
        expect(await answers(client, names[0], at)).toEqual(await answers(client, names[1], at));
      expect(client.errors).toEqual([]);
      for (const name of names) await client.closeDocument(name);
    }),
    OPTIONS,
  );
});

test('formatting keeps every token and comment, and a second time changes nothing', async () => {
  const client = await start();
  // Written apart from the product's lexer: directives and comments whole, then the longest operators.
  const TOKEN =
    /#(\\\n|.)*|\/\/.*|\/\*[^]*?\*\/|0x\w*|\.?\d(e[-+]|[\w.])*|\w+|\+\+|--|&&|\|\||\^\^|(<<|>>|[-+*/%<>=!&|^])=?|\S/gi;
  const tokensOf = (text) => (text.match(TOKEN) ?? []).map((token) => token.trimEnd());
  const format = async (text) => {
    client.send('a.frag', text);
    const edits = await client.ask('formatting', 'a.frag', { options: { tabSize: 4, insertSpaces: true } });
    return TextDocument.applyEdits(client.document('a.frag'), edits);
  };
  const check = async (text) => {
    const once = await format(text);
    expect(tokensOf(once)).toEqual(tokensOf(text));
    expect(await format(once)).toBe(once);
    return once;
  };
  for (const text of transitions) expect(await check(`${text}\nint  a ;`)).toMatch(/\nint a;\r?\n$/);
  await fc.assert(
    fc.asyncProperty(
      session,
      async ([text, mutations]) => void (await check(mutations.reduce((so, one) => mutated(so, one)[0], text))),
    ),
    { ...OPTIONS, numRuns: RUNS * 3 },
  );
});
