import type { Rule } from './rule.js';
import { backFaceCulling } from './rules/back-face-culling.js';
import { batching } from './rules/batching.js';
import { blending } from './rules/blending.js';
import { bufferObjects } from './rules/buffer-objects.js';
import { compression } from './rules/compression.js';
import { depthClears } from './rules/depth-clears.js';
import { discard } from './rules/discard.js';
import { drawOrder } from './rules/draw-order.js';
import { mipmaps } from './rules/mipmaps.js';
import { multisampling } from './rules/multisampling.js';
import { redundantClears } from './rules/redundant-clears.js';
import { redundantState } from './rules/redundant-state.js';
import { rendererChecks } from './rules/renderer-checks.js';
import { stripsOrIndexing } from './rules/strips-or-indexing.js';
import { surfaceSizes } from './rules/surface-sizes.js';
import { synchronousCalls } from './rules/synchronous-calls.js';
import { textureChanges } from './rules/texture-changes.js';
import { textureUploads } from './rules/texture-uploads.js';
import { unreadResults } from './rules/unread-results.js';
import { unusedAttachments } from './rules/unused-attachments.js';

export const RULES: readonly Rule[] = [
  mipmaps,
  synchronousCalls,
  depthClears,
  bufferObjects,
  rendererChecks,
  textureChanges,
  textureUploads,
  compression,
  stripsOrIndexing,
  multisampling,
  batching,
  drawOrder,
  surfaceSizes,
  redundantClears,
  unusedAttachments,
  redundantState,
  blending,
  discard,
  backFaceCulling,
  unreadResults,
];
