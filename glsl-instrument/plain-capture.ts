/**
 * A vertex or tessellation evaluation shader's own text, untouched but for the name of `main`, and after it a new `main` that reports the
 * outputs. It is what the instrumented shaders are compared with.
 */
import { plainText } from '../glsl/plain-text.js';
import type { Variable } from '../glsl/tree.js';
import { VOID } from '../glsl/types.js';
import { allExpressions, variablesIn } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { Namer, unusedPrefix } from './namer.js';
import { outputsOf } from './outputs.js';
import { CodePrinter } from './print-code.js';
import { printGlobal } from './print-program.js';
import { Reporter } from './report.js';
import type { MarkedShader } from './sites.js';
import { instrumentedVersion } from './outlet.js';

export function buildPlainCapture(marked: MarkedShader): Instrumented {
  const { shader } = marked;
  const channel = new Channel(shader);
  const reporter = new Reporter(channel);
  const reports = outputsOf(marked).flatMap((output) => reporter.variable(output));
  const main = channel.around([b.run(b.call(shader.main)), ...reports], []);

  const isGenerated = ({ span, isBuiltin }: Variable): boolean => !span && !isBuiltin;
  const namer = new Namer(
    unusedPrefix(shader.source.tokens),
    (symbol) => symbol.kind === 'variable' && !isGenerated(symbol),
  );
  const code = new CodePrinter(namer);
  const { tokens } = shader.source;
  const renamed = tokens.map((token, index) =>
    token.text === 'main' && tokens[index + 1]?.text === '(' ? { ...token, text: namer.nameOf(shader.main) } : token,
  );
  const globals = [...variablesIn(allExpressions(main))].filter(
    (variable) => isGenerated(variable) && variable.storage !== 'local',
  );
  const lines = [
    plainText({ ...shader.source, version: instrumentedVersion(shader.dialect), tokens: renamed }).text,
    ...channel.outlet.preamble,
    ...globals.map((variable) => printGlobal(variable, false, code, shader.dialect)),
    ...code.function(b.defineFunction('main', VOID, [], main).definition, 'main'),
  ];
  return channel.describe({ text: `${lines.join('\n')}\n`, nameOf: (variable) => namer.nameOf(variable) });
}
