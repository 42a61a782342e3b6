import { basename, dirname } from 'node:path';
import { LanguageClient } from '../test/support/language.js';
import { median, medianOf, megabytesOf, ms, report, saved, timed } from './measure.js';
import { manyFunctions } from './shaders.js';

async function withServer(lines, measure) {
  const text = manyFunctions(lines);
  const { program } = saved(text);
  const client = await LanguageClient.start(dirname(program));
  await measure(client, basename(program), text);
  await client.stop();
}

/** A keystroke's worth, in the middle function. Each is a new fault, so that the answer has to change. */
function edited(text, serial) {
  const at = text.indexOf('  return tint', text.length >> 1);
  return `${text.slice(0, at)}  tint += wrong${serial};\n${text.slice(at)}`;
}

async function editTime(client, name, text) {
  return medianOf(41, (serial) => {
    const diagnostics = client.published(name, client.send(name, edited(text, serial)));
    return timed(async () => {
      if (!(await diagnostics).some(({ message }) => message.includes(`wrong${serial}`)))
        throw new Error('The fault was not found.');
    });
  });
}

export async function language() {
  await withServer(2000, async (client, name, text) => {
    const first = await timed(() => client.set(name, text));
    // A new global changes what every function can see.
    const full = await medianOf(9, (serial) => {
      const diagnostics = client.published(name, client.send(name, `${text}\nuniform float more${serial};`));
      return timed(() => diagnostics);
    });
    await client.set(name, text);
    const edit = await editTime(client, name, text);
    const detail = `${ms(edit)} against ${ms(full)}; the first analysis took ${ms(first)}`;
    report(
      'Diagnostics after an edit in one function ÷ a full analysis, 2,000 lines',
      edit / full,
      { atMost: 0.05 },
      detail,
    );
  });

  await withServer(20_000, async (client, name, text) => {
    let isDone = false;
    const start = performance.now();
    const analysed = client.set(name, text).then(() => ((isDone = true), performance.now() - start));
    const position = client.position(name, 'vec3 ‸tint');
    const waits = [];
    while (!isDone) waits.push(await timed(() => client.ask('hover', name, { position })));
    const detail = `the first after ${ms(waits[0])}, then a median of ${ms(median(waits))}; the analysis took ${ms(await analysed)}`;
    report('Hovers answered during the first analysis, 20,000 lines', waits.length - 1, { atLeast: 1 }, detail);
    const edit = await editTime(client, name, text);
    for (let serial = 0; serial < 5; serial++) {
      await client.set(name, `${text}\nuniform float more${serial};`);
      await Promise.all(
        ['semanticTokens/full', 'codeLens', 'documentColor', 'foldingRange', 'documentSymbol'].map((method) =>
          client.ask(method, name),
        ),
      );
    }
    report(
      'Peak megabytes of the server, 20,000 lines',
      megabytesOf(client.process.pid),
      { atMost: 500 },
      `an edit takes ${ms(edit)}`,
    );
  });
}
