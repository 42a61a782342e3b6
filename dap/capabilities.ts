import type { DebugProtocol } from '@vscode/debugprotocol';
import type { FaultKind } from '../glsl-instrument/faults/fault-finder.js';

export const EXCEPTION_FILTERS = [
  { filter: 'nan', label: 'NaN', description: 'An operation makes a NaN from operands that have none.' },
  { filter: 'infinity', label: 'Infinity', description: 'An operation makes an infinity from finite operands.' },
  {
    filter: 'undefined',
    label: 'Undefined results',
    description: 'GLSL leaves the result undefined for these arguments, or an index is out of range.',
  },
  {
    filter: 'uninitialized',
    label: 'Uninitialized reads',
    description: 'A variable is read before it has been written.',
  },
  { filter: 'glError', label: 'GL errors', description: "One of an application's GL calls fails." },
] as const;

export const EXCEPTION_NAMES: Record<FaultKind | 'loopLimit' | 'glError', string> = {
  nan: 'NaN',
  infinity: 'Infinity',
  'non-finite': 'NaN or infinity',
  undefined: 'Undefined result',
  uninitialized: 'Uninitialized read',
  loopLimit: 'Loop limit',
  glError: 'GL error',
};

export const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  exceptionBreakpointFilters: [...EXCEPTION_FILTERS],
  supportsSetVariable: true,
  supportsStepBack: true,
  supportsStepInTargetsRequest: true,
  supportsRestartFrame: true,
  supportsGotoTargetsRequest: true,
  supportsBreakpointLocationsRequest: true,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsDataBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsExceptionInfoRequest: true,
  supportsLoadedSourcesRequest: true,
  supportTerminateDebuggee: true,
};
