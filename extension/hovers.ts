import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { THUMBNAIL_REQUEST, type Thumbnail } from '../dap/editor-protocol.js';
import { DEBUG_TYPE } from './configuration.js';
import { expressionUnderCursor } from './expression-at.js';

const SCALAR_OR_VECTOR = /^(float|u?int|bool|[biu]?vec\d)$/;

interface Hovered extends Readonly<DebugProtocol.EvaluateResponse['body']> {
  readonly frame: vscode.DebugStackFrame;
  readonly expression: string;
  readonly range: vscode.Range;
}

export function stoppedFrame(): vscode.DebugStackFrame | undefined {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame && item.session.type === DEBUG_TYPE ? item : undefined;
}

/** The scalar or vector under the pointer. Anything larger is left to VS Code's own hover, which can be expanded. */
async function hoveredAt(document: vscode.TextDocument, position: vscode.Position): Promise<Hovered | undefined> {
  const frame = stoppedFrame();
  const range = expressionUnderCursor(document, position)?.range;
  if (!frame || !range) return undefined;
  const expression = document.getText(range);
  const request = frame.session.customRequest('evaluate', { expression, frameId: frame.frameId, context: 'hover' });
  const body = await request.then(
    (result: DebugProtocol.EvaluateResponse['body']) => result,
    () => undefined,
  );
  return body && SCALAR_OR_VECTOR.test(body.type ?? '') ? { ...body, frame, expression, range } : undefined;
}

/** VS Code's debug hover cannot hold a picture, but gives way to ordinary hovers where it is offered no expression. */
export function registerHovers(): vscode.Disposable[] {
  // Two providers, so that the value does not wait for the picture. The later one is shown first.
  return [
    vscode.languages.registerEvaluatableExpressionProvider('glsl', {
      provideEvaluatableExpression: async (document, position) =>
        (await hoveredAt(document, position)) ? undefined : expressionUnderCursor(document, position),
    }),
    vscode.languages.registerHoverProvider('glsl', {
      async provideHover(document, position) {
        const hovered = await hoveredAt(document, position);
        if (!hovered || !(await isInnermost(hovered.frame))) return undefined;
        const request = hovered.frame.session.customRequest(THUMBNAIL_REQUEST, { expression: hovered.expression });
        const thumbnail = await request.then(
          (result: Thumbnail) => result,
          () => undefined,
        );
        const image =
          thumbnail && new vscode.MarkdownString(`![over the frame](data:image/png;base64,${thumbnail.png})\n\n`);
        return image && new vscode.Hover(image.appendText(thumbnail.caption), hovered.range);
      },
    }),
    vscode.languages.registerHoverProvider('glsl', {
      async provideHover(document, position) {
        const hovered = await hoveredAt(document, position);
        return (
          hovered &&
          new vscode.Hover(
            new vscode.MarkdownString().appendCodeblock(`${hovered.expression} = ${hovered.result}`, 'glsl'),
            hovered.range,
          )
        );
      },
    }),
  ];
}

/** Images are of the innermost frame, where the same name may be another variable. */
export async function isInnermost({ session, threadId, frameId }: vscode.DebugStackFrame): Promise<boolean> {
  const { stackFrames } = (await session.customRequest('stackTrace', {
    threadId,
    levels: 1,
  })) as DebugProtocol.StackTraceResponse['body'];
  return stackFrames[0].id === frameId;
}
