import { ES_100, isWebGl, type Version } from '../versions.js';
import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import type { Macro } from '../preprocessor/macros.js';
import { joinSpans } from '../source.js';

/** How many tokens follow the directive's name. */
const OPERANDS: Readonly<Record<string, number>> = { else: 0, endif: 0, ifdef: 1, ifndef: 1, undef: 1 };
const PREDEFINED = /^(GL_\w*|__LINE__|__FILE__|__VERSION__|defined)$/;

export function* directiveFaults(
  line: readonly Token[],
  { version, followsCode }: { version: Version; followsCode: boolean },
): Generator<GlslError> {
  const [, name, ...rest] = line;
  const span = joinSpans(line[0].span, line.at(-1)!.span);
  if (!name || span.file.generated) return;
  const extra = Object.hasOwn(OPERANDS, name.text) ? rest.at(OPERANDS[name.text]) : undefined;
  if (extra && version.profile === 'es') yield new GlslError(`#${name.text} is followed by more text.`, extra.span);
  if ((name.text === 'define' || name.text === 'undef') && PREDEFINED.test(rest[0]?.text ?? ''))
    yield new GlslError(`the name ${rest[0].text} is GLSL's own, so it cannot be defined or undefined.`, rest[0].span);
  if (name.text !== 'extension') return;
  const [, extension, behaviour] =
    /^([A-Za-z_]\w*) : (require|enable|warn|disable)$/.exec(rest.map(({ text }) => text).join(' ')) ?? [];
  if (!extension)
    yield new GlslError('write "#extension NAME : enable", or require, warn or disable in place of enable.', span);
  else if (extension === 'all' && /^(require|enable)/.test(behaviour))
    yield new GlslError('"all" takes only warn or disable.', span);
  else if (behaviour === 'require' && !extension.startsWith('GL_'))
    yield new GlslError(`there is no extension ${extension}.`, rest[0].span);
  else if (followsCode)
    yield new GlslError(
      '#extension must come before all code.',
      span,
      version === ES_100 || !isWebGl(version) ? { severity: 'warning' } : {},
    );
}

export function* definitionFaults(
  name: Token,
  { parameters = [], body }: Macro,
  earlier: Macro | undefined,
): Generator<GlslError> {
  const twice = parameters.find((parameter, index) => parameters.indexOf(parameter) < index);
  if (twice) yield new GlslError(`macro ${name.text} has two parameters named ${twice}.`, name.span);
  const isRespaced = (token: Token, index: number): boolean =>
    index > 0 && token.text === earlier!.body[index].text && token.followsSpace !== earlier!.body[index].followsSpace;
  if (earlier?.body.length === body.length && body.some(isRespaced))
    yield new GlslError(
      `macro ${name.text} is defined again with other spacing, which counts as another value.`,
      name.span,
    );
}
