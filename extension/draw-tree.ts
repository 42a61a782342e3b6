import { basename, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { DRAWS_REQUEST, type DrawsAnswer } from '../dap/editor-protocol.js';

type Draw = DrawsAnswer['draws'][number];

class Node extends vscode.TreeItem {
  parent: Node | undefined;

  constructor(
    label: string,
    fields: Partial<vscode.TreeItem>,
    readonly children: readonly Node[] = [],
    isOpen = false,
  ) {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    super(label, children.length === 0 ? None : isOpen ? Expanded : Collapsed);
    Object.assign(this, fields);
    for (const child of children) child.parent = this;
  }
}

/** The draws of the frame in which an application is stopped, grouped by their target. */
export class DrawTree implements vscode.TreeDataProvider<Node> {
  private readonly changes = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view = vscode.window.createTreeView('shadertap.draws', { treeDataProvider: this });
  // An adapter that is killed sends no last event.
  private readonly ending = vscode.debug.onDidTerminateDebugSession((ended) => ended === this.session && this.show());
  private session: vscode.DebugSession | undefined;
  private roots: Node[] = [];
  private version = 0;
  private hasOpened = false;

  getTreeItem(node: Node): Node {
    return node;
  }

  getChildren(node?: Node): Node[] {
    return [...(node?.children ?? this.roots)];
  }

  getParent(node: Node): Node | undefined {
    return node.parent;
  }

  /** With no session, the application is running or gone. */
  async show(session?: vscode.DebugSession): Promise<void> {
    const version = ++this.version;
    this.session = session;
    const answer = await session?.customRequest(DRAWS_REQUEST).then(
      (body: DrawsAnswer) => body,
      () => undefined,
    );
    if (version !== this.version) return;
    const passes: Draw[][] = [];
    for (const draw of answer?.draws ?? []) {
      const last = passes.at(-1)?.at(-1);
      if (last?.target === draw.target && last.context === draw.context) passes.at(-1)!.push(draw);
      else passes.push([draw]);
    }
    this.roots = passes.map((draws) => {
      const description = `${draws.length} ${draws.length === 1 ? 'draw' : 'draws'}`;
      const children = draws.map((draw) => drawNode(draw, draw.draw === answer!.current, session!));
      return new Node(draws[0].target, { description, iconPath: new vscode.ThemeIcon('layers') }, children, true);
    });
    this.view.description = answer && `frame ${answer.frame}${answer.isComplete ? '' : ', so far'}`;
    this.changes.fire(undefined);
    const current = this.roots.flatMap(({ children }) => children).at(answer?.current ?? Infinity);
    const shown = current ?? this.roots.at(0);
    // VS Code starts the view collapsed. It is opened once, and is then the user's to close.
    if (!shown || (this.hasOpened && !this.view.visible)) return;
    this.hasOpened = true;

    await this.view.reveal(shown, { select: shown === current }).then(undefined, () => undefined);
  }

  dispose(): void {
    this.ending.dispose();
    this.view.dispose();
    this.changes.dispose();
  }
}

function opening(uri: vscode.Uri, options?: vscode.TextDocumentShowOptions): vscode.Command {
  return { title: 'Open', command: 'vscode.open', arguments: [uri, { viewColumn: vscode.ViewColumn.One, ...options }] };
}

function drawNode(
  { draw, call, arguments: args, program, site, shaders, isExpected }: Draw,
  isCurrent: boolean,
  session: vscode.DebugSession,
): Node {
  const place = site && `${basename(site.file)}:${site.line}`;
  const position = site && new vscode.Position(site.line - 1, site.column - 1);
  const children = [
    new Node(`${call}(${args})`, {
      description: site && `${site.function}, ${place}`,
      iconPath: new vscode.ThemeIcon('symbol-method'),
      command:
        site && isAbsolute(site.file)
          ? opening(vscode.Uri.file(site.file), { selection: new vscode.Range(position!, position!) })
          : undefined,
    }),
    ...Object.entries(shaders ?? {}).map(
      ([stage, source]) =>
        new Node(`Whole ${stage} shader`, {
          iconPath: new vscode.ThemeIcon('file-code'),
          command: opening(vscode.debug.asDebugSourceUri(source, session)),
        }),
    ),
  ];
  return new Node(
    `${draw}  ${program ?? 'no program'}`,
    {
      description: [isExpected && '(as in the last frame)', call, place].filter(Boolean).join('  '),
      tooltip: `${call}(${args})`,
      iconPath: new vscode.ThemeIcon(isCurrent ? 'debug-stackframe' : isExpected ? 'circle-outline' : 'circle-filled'),
      command: { title: 'Debug This Draw', command: 'shadertap.goToDraw', arguments: [draw] },
    },
    children,
  );
}
