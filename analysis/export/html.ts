/** A trace as one page that needs nothing else: a function of plain WebGL calls for each frame. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DebugError, displayPath } from '../../debugger/errors.js';
import { writeWhole } from '../../debugger/files/write-file.js';
import { assetPath } from '../../debugger/hosts/assets.js';
import type { Job } from '../../debugger/job.js';
import type { Trace } from '../../debugger/traces/trace.js';
import { bytesOf, isData, isWebGl, TraceFault, type TraceCall } from '../../host-agent/trace/calls.js';
import { basicConstants } from '../../host-agent/trace/constants.js';
import { functionOf } from '../../host-agent/trace/functions.js';
import { isWebGlPacking } from '../../host-agent/trace/portable.js';
import type { Parameter } from '../../host-agent/trace/registry.js';
import { constantFor, parametersBehind } from '../../host-agent/trace/text.js';
import {
  expectFitForWebGl,
  isInWebGl,
  isReference,
  toWebGl,
  type WebGlValue,
} from '../../host-agent/trace/to-webgl.js';
import { htmlText, scriptLiteral } from '../markup.js';
import { DataPlaces, Source, TextFile } from './source.js';

const MOST_IN_LINE = 16;
const ON_EVERY_CONTEXT = basicConstants();

export async function exportHtml(trace: Trace, folder: string, job: Job): Promise<string[]> {
  const paths = [join(folder, 'index.html')];
  if (existsSync(paths[0]) && !readFileSync(paths[0], 'latin1').includes('function clearCanvas()'))
    throw new DebugError(`${displayPath(folder)} has an index.html of its own. Export to another folder.`);
  await writeWhole(paths, ([partial]) => {
    const file = new TextFile(partial);
    try {
      file.write(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${htmlText(trace.header.program || 'Trace')}</title>
<body>
<p><output></output></p>
<script>
${readFileSync(assetPath('export/replay.js'), 'utf8').replace(/^\/\* .*\n/gm, '')}
const [made, data] = [{}, []];
</script>\n`);
      const page = new Page(trace);
      page.source.eachFrame(
        job,
        (call) => page.statementsFor(call),
        (frame, statements) =>
          file.write(
            `<script>\n${page.freshData.splice(0).join('')}function frame${frame}() {\n${statements.map((line) => `  ${line}\n`).join('')}}\n</script>\n`,
          ),
      );
      file.write(
        `<script>play(Array.from({ length: ${trace.frameCount} }, (_, frame) => window[\`frame\${frame}\`]));</script>\n`,
      );
    } finally {
      file.close();
    }
  });
  return paths;
}

const numberLiteral = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));

class Page {
  readonly source: Source;
  readonly freshData: string[] = [];
  private readonly places = new DataPlaces((data) => {
    this.freshData.push(`data[${this.dataCount}] = '${Buffer.from(bytesOf(data)).toString('base64')}';\n`);
    return this.dataCount++;
  });
  private dataCount = 0;
  private context = 0;

  constructor(trace: Trace) {
    this.source = new Source(trace);
  }

  statementsFor(call: TraceCall): string[] {
    const isNew = call.context !== this.context && call.name !== 'createContext';
    this.context = call.context;
    return [
      ...(isNew ? [`useContext(${call.context});`] : []),
      ...(functionOf(call).role === 'marker' ? this.marker(call) : this.command(call)),
    ];
  }

  private marker(call: TraceCall): string[] {
    const { name, args, context, result } = call;
    const facts = this.source.contexts.get(context)!;
    if (name === 'resize') return [`[gl.canvas.width, gl.canvas.height] = [${args.join(', ')}];`];
    if (name === 'clearCanvas') return ['clearCanvas();'];
    if (name === 'getExtension') return result ? [`getExtension(${scriptLiteral(args[0])});`] : [];
    if (name !== 'createContext') return [];
    const given = [
      context,
      facts.api === 'webgl1' ? 'webgl' : 'webgl2',
      facts.width,
      facts.height,
      expectFitForWebGl(facts),
      !isWebGl(facts),
    ];
    return [`createContext(${given.map(scriptLiteral).join(', ')});`];
  }

  private command(call: TraceCall): string[] {
    const { source } = this;
    if (functionOf(call).verb === 'PixelStorei' && isWebGlPacking(call.args[0] as number)) return [];
    return toWebGl(call, !isWebGl(source.contexts.get(call.context)!)).map(({ name, args, makes }) => {
      if (!isInWebGl(name)) throw new TraceFault(`it calls ${call.name}, which WebGL has not`);
      const parameters = parametersBehind(call, args);
      const result = makes ? `made.${source.variableFor(call, makes.kind, makes.name)} = ` : '';
      return `${result}gl.${name}(${args.map((value, index) => this.literal(call, value, parameters[index])).join(', ')});`;
    });
  }

  private literal(call: TraceCall, value: WebGlValue, parameter: Parameter | undefined): string {
    if (typeof value === 'number') {
      const words = parameter && constantFor(parameter, value)?.split(' | ');
      if (words?.every((word) => ON_EVERY_CONTEXT.has(word))) return words.map((word) => `gl.${word}`).join(' | ');
      return words ? `0x${value.toString(16)} /* ${words.join(' | ')} */` : numberLiteral(value);
    }
    if (isReference(value)) {
      const variable = this.source.variableFor(call, value.kind, value.name);
      return this.source.variables.has(variable)
        ? `made.${variable}`
        : value.kind === 'block'
          ? String(value.name)
          : 'null';
    }
    if (!isData(value)) return scriptLiteral(value);
    const type = value.constructor.name;
    return value.length > MOST_IN_LINE
      ? `dataAt(${this.places.of(value)}, ${type})`
      : `${type}.of(${Array.from(value, numberLiteral).join(', ')})`;
  }
}
