/** Names that later versions dropped. They are no slips, and the nearest spelling would be bad advice. */
import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import { textOf } from '../source.js';
import { has, versionName } from '../versions.js';
import { builtinOverloads, type Scope } from './scope.js';

const OLD_LOOKUP = /^texture(?:[123]D|Cube)(Proj)?(Lod|Grad)?(?:EXT)?$/;

/** Throws if an undeclared name is one of them. */
export function expectNotOlder({ text, span }: Token, scope: Scope): void {
  const { version, stage } = scope.globals.dialect;
  if (!has(version, 'inAndOut')) return;
  const details = { kind: 'undeclared', name: text } as const;
  const gone = `${text} is not in ${versionName(version)}.`;
  if (stage === 'fragment' && (text === 'gl_FragColor' || text === 'gl_FragData'))
    throw new GlslError(`${gone} Write to an output of your own, such as "out vec4 color;".`, span, details);
  const successor = text.replace(OLD_LOOKUP, 'texture$1$2');
  if (successor === text || builtinOverloads(scope, successor).length === 0) return;
  const fixes =
    textOf(span) === text ? [{ title: `Change to "${successor}"`, edits: [{ span, text: successor }] }] : [];
  throw new GlslError(`${gone} Write "${successor}".`, span, { ...details, fixes });
}
