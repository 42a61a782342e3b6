import { afterAll, beforeAll, expect } from 'vitest';
import { toDebugError } from '../../debugger/errors.js';
import { startHost } from '../../debugger/hosts/start-host.js';
import { parseLaunchConfig } from '../../debugger/launch-config.js';
import { evaluate } from '../../debugger/run/evaluate.js';
import { Target } from '../../debugger/target.js';
import { Session } from '../../debugger/session.js';
import { verifyDraw } from '../../debugger/verify/verify.js';
import { startOf } from '../../glsl/source.js';
import { folderWith, lineOf } from './files.js';

/** Starts one real host for a group of tests, and returns the means to debug shaders on it. */
export function useEngine(hostFields = {}) {
  let host;
  beforeAll(async () => {
    host = await (await startHost(parseLaunchConfig({ program: '-', ...hostFields }, fail))).connected;
  });
  afterAll(() => host?.close());

  /** @param source A fragment shader's text, or files by name, of which the first is the program. */
  async function open(source, fields = {}) {
    const files = typeof source === 'string' ? { 'main.frag': source } : source;
    const path = folderWith(files);
    const warnings = [];
    const logs = [];
    const notices = [];
    const listener = {
      warn: (text) => warnings.push(text),
      inform: (text) => notices.push(text),
      log: (text) => logs.push(text),
    };
    try {
      const config = parseLaunchConfig(
        { program: path(Object.keys(files)[0]), size: [8, 8], ...fields },
        listener.warn,
      );
      const session = await Session.open(await Target.on(host, config, listener.warn), listener);
      return new Debugging(session, files, path, warnings, logs, notices);
    } catch (error) {
      throw toDebugError(error);
    }
  }

  /** Stops at the line that holds "// here", in whichever file has one. */
  async function stopHere(source, fields = {}, options = {}) {
    const debugging = await open(source, fields);
    const [bound] = await debugging.breakAt({ at: '// here', ...options });
    if (bound.problem) throw new Error(bound.problem);
    const { reason } = await debugging.session.start();
    if (reason !== 'breakpoint') throw new Error(`stopped for "${reason}", not at the breakpoint`);
    return debugging;
  }

  return { open, stopHere, counts: () => ({ ...host.counts }) };
}

function fail(text) {
  throw new Error(text);
}

class Debugging {
  constructor(session, files, path, warnings, logs, notices) {
    Object.assign(this, { session, files, path, warnings, logs, notices });
  }

  /** Each is a snippet of the line, or an object with `at` and a breakpoint's options. */
  breakAt(...wanted) {
    const requests = wanted.map((item, id) => {
      const { at, column, ...options } = typeof item === 'string' ? { at: item } : item;
      const name = Object.keys(this.files).find((file) => String(this.files[file]).includes(at));
      return {
        id,
        target: { kind: 'source', path: this.path(name), line: lineOf(String(this.files[name]), at), column },
        ...options,
      };
    });
    return this.session.breakpoints.replace('source', requests);
  }

  /** The text from the stop to the end of its statement, or of a test. */
  get at() {
    const { file, start, end } = this.session.stop.moment.step.site.origin.span;
    return file.text.slice(start, end);
  }

  get line() {
    return startOf(this.session.stop.moment.step.site.origin.span).line;
  }

  get stack() {
    return this.session.stop.moment.frames.map(({ site }) => site.function.name);
  }

  async value(expression, frame) {
    return (await evaluate(this.session.stop.moment, expression, frame)).text();
  }

  /** @param table The expected text for each expression. An error shows as its message in angle brackets. */
  async expectValues(table) {
    const entries = Object.keys(table).map(async (expression) => [
      expression,
      await this.value(expression).catch((error) => `<${error.message}>`),
    ]);
    expect(Object.fromEntries(await Promise.all(entries))).toEqual(table);
  }

  /** Where each of `count` moves of one kind stops. */
  async trail(move, count) {
    const places = [];
    while (places.length < count && (await this.session[move]())) places.push(this.at);
    return places;
  }

  verify() {
    return verifyDraw(this.session.stage.draw, this.session.stage.loopLimit);
  }
}
