const FRONTS = 'panel|dap|cli|extension|language-server';

/** Forbids a folder to import from the given ones. */
const never = (from, to, pathNot) => ({
  name: `${from}-import-direction`,
  severity: 'error',
  from: { path: `^${from}/` },
  to: { path: `^(${to})/`, ...(pathNot && { pathNot }) },
});

module.exports = {
  forbidden: [
    never('glsl', `glsl-instrument|host-agent|debugger|analysis|${FRONTS}`),
    never('glsl-instrument', `host-agent|debugger|analysis|${FRONTS}`),
    never('host-agent', `glsl|glsl-instrument|debugger|analysis|${FRONTS}`),
    never('debugger', `analysis|${FRONTS}`),
    never('analysis', FRONTS),
    never('panel', 'dap|cli|extension'),
    never('dap', 'cli|extension'),
    never('language-server', 'panel|dap|cli|extension'),
    {
      name: 'agent-only-through-its-protocol',
      severity: 'error',
      from: { pathNot: '^host-agent/' },
      to: { path: '^host-agent/', pathNot: '^host-agent/((application-)?protocol\\.ts$|trace/)' },
    },
    {
      name: 'no-node-in-portable-code',
      severity: 'error',
      from: {
        path: '^(glsl|glsl-instrument|host-agent)/',
        pathNot:
          '^host-agent/(entries/(node|headless-gl|preload|relay|native-program|player-node|player-native)\\.ts$|native/program/)',
      },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'parser-behind-its-seam',
      severity: 'error',
      from: { pathNot: '^glsl/parser/shaderfrog/' },
      to: { path: '@shaderfrog' },
    },
    {
      name: 'protocols-only-in-fronts',
      severity: 'error',
      from: { pathNot: `^(${FRONTS})/` },
      to: { path: '@vscode/|^vscode$|@types/vscode' },
    },
    {
      name: 'project-knows-no-protocol',
      severity: 'error',
      from: { path: '^language-server/project/' },
      to: { path: 'vscode-|^language-server/[^/]+$' },
    },
    {
      name: 'no-cycles-at-run-time',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
