import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';

/** Writes the types of a module, and of those that its types name. */
export function writeDeclarations(entry, folder) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
  const own = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    types: [],
    lib: ['lib.es2023.d.ts'],
  };
  const program = ts.createProgram([entry], { ...options, ...own });
  const paths = new Set([entry]);
  for (const path of paths) {
    program.emit(program.getSourceFile(path), (_, text) => {
      const out = join(folder, path.replace(/ts$/, 'd.ts'));
      mkdirSync(dirname(out), { recursive: true });
      writeFileSync(out, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles)
        paths.add(posix.join(posix.dirname(path), fileName.replace(/js$/, 'ts')));
    });
  }
}
