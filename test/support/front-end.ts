import { preprocess } from '../../glsl/preprocessor/preprocess.js';
import { Shader } from '../../glsl/shader.js';
import { sourceFile, startOf } from '../../glsl/source.js';
import { ES_100 } from '../../glsl/versions.js';

const features = { extensions: ['GL_OES_standard_derivatives'], constants: { gl_MaxDrawBuffers: 4 } };

export function preprocessed(text, { files = {}, defines = {} } = {}) {
  const reader = { include: (name) => (name in files ? sourceFile(name, files[name]) : { searched: 'nowhere' }) };
  return preprocess(sourceFile('main', text), { reader, defines, defaultVersion: ES_100, features });
}

export function shaderOf(text, stage = 'fragment') {
  const source = preprocessed(text);
  return new Shader(source, { version: source.version, stage, features });
}

/** The error that `action` throws, as "file:line:column: message". */
export function faultOf(action) {
  try {
    action();
  } catch (error) {
    if (!error.span) throw error;
    const { line, column } = startOf(error.span);
    return `${error.span.file.path}:${line}:${column}: ${error.message}`;
  }
  throw new Error('nothing was thrown');
}
