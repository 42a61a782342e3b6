/** Puts an agent into every page, frame and worker of a browser before its first script. */
import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { setTimeout } from 'node:timers/promises';
import { AGENT_SCRIPT_MARK, DEVTOOLS_NAMES, type Turn } from '../../host-agent/application-protocol.js';
import { assetPath } from './assets.js';
import type { DevTools } from './devtools.js';
import { PageRealm } from './page-realm.js';
import type { RuntimeListener } from './runtime.js';

const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };
const WORKER_SCRIPTS = { resourceType: 'Other', requestStage: 'Response' };
const ANNOUNCEMENT_MS = 2_000;
const FIRST_STATEMENT = { eventName: 'scriptFirstStatement' };

export interface TargetInfo {
  readonly targetId: string;
  readonly type: string;
  readonly url: string;
}

interface PausedRequest {
  readonly requestId: string;
  readonly request: { readonly url: string; readonly postDataEntries?: readonly { bytes?: string }[] };
  readonly responseStatusCode?: number;
  readonly responseHeaders?: readonly { name: string; value: string }[];
}

interface Attached extends TargetInfo {
  readonly contexts: Map<number, { origin: string; frameId?: string; id?: string }>;
}

export class PageAgents {
  private readonly targets = new Map<string, Attached>();
  /** By the id that each agent has made up. */
  private readonly realms = new Map<string, PageRealm>();
  private readonly script: string;

  /** @param onAttached Called while the target waits for its first script. */
  constructor(
    private readonly devTools: DevTools,
    private readonly listener: Pick<RuntimeListener, 'held' | 'gone' | 'output'>,
    onAttached: (target: TargetInfo, session: string) => void,
    onDetached: (session: string) => void,
    agent: 'devtools' | 'player',
  ) {
    this.script = `${readFileSync(assetPath(`shadertap-agent-${agent}.js`), 'utf8')}\n//# sourceURL=${AGENT_SCRIPT_MARK}.js`;
    devTools.listen({
      'Target.attachedToTarget': ({ sessionId, targetInfo }: { sessionId: string; targetInfo: TargetInfo }) => {
        this.prepare(targetInfo, sessionId);
        onAttached(targetInfo, sessionId);
        devTools.tell('Runtime.runIfWaitingForDebugger', {}, sessionId);
      },
      'Target.detachedFromTarget': ({ sessionId }: { sessionId: string }) => {
        this.drop(sessionId);
        this.targets.delete(sessionId);
        onDetached(sessionId);
      },
      'Runtime.executionContextCreated': (
        { context }: { context: { id: number; origin: string; auxData?: { frameId?: string } } },
        session,
      ) =>
        this.targets
          .get(session)
          ?.contexts.set(context.id, { origin: context.origin, frameId: context.auxData?.frameId }),
      'Runtime.executionContextDestroyed': ({ executionContextId }: { executionContextId: number }, session) =>
        this.drop(session, executionContextId),
      'Runtime.executionContextsCleared': (_, session) => this.drop(session),
      'Runtime.bindingCalled': (call: { payload: string; executionContextId: number }, session) =>
        this.announce(session, call.executionContextId, call.payload),
      'Fetch.requestPaused': (paused: PausedRequest) => {
        const { requestId, request } = paused;
        if (request.url.startsWith(DEVTOOLS_NAMES.waitAt))
          this.receive(paused).catch(() => devTools.tell('Fetch.failRequest', { requestId, errorReason: 'Aborted' }));
        else this.dropPolicy(paused).catch(() => devTools.tell('Fetch.continueRequest', { requestId }));
      },
      'Debugger.paused': (_, session) => this.enterWorker(session),
      'Page.frameStartedNavigating': (
        { frameId, navigationType }: { frameId: string; navigationType: string },
        session,
      ) => {
        const { targetId, contexts } = this.targets.get(session) ?? {};
        if (frameId !== targetId || /samedocument/i.test(navigationType)) return;
        for (const { id = '' } of contexts!.values()) this.realms.get(id)?.abandonHold();
      },
    });
    devTools.tell('Fetch.enable', { patterns: [{ urlPattern: `${DEVTOOLS_NAMES.waitAt}/*` }, WORKER_SCRIPTS] });
    devTools.tell('Target.setAutoAttach', AUTO_ATTACH);
  }

  private prepare(info: TargetInfo, session: string): void {
    const { devTools, script } = this;
    const tell = (method: string, params?: object): void => devTools.tell(method, params, session);
    const hasDocuments = info.type === 'page' || info.type === 'iframe';
    if (!hasDocuments && info.type !== 'worker' && info.type !== 'shared_worker') return;
    this.targets.set(session, { ...info, contexts: new Map() });
    tell('Target.setAutoAttach', AUTO_ATTACH);
    tell('Runtime.enable');
    tell('Runtime.addBinding', { name: DEVTOOLS_NAMES.binding });
    if (hasDocuments) {
      tell('Page.enable');
      // A policy could forbid the request in which the agent waits.
      tell('Page.setBypassCSP', { enabled: true });
      return tell('Page.addScriptToEvaluateOnNewDocument', { source: script, runImmediately: true });
    }
    // A worker has its WebGL only just before its first statement.
    tell('Debugger.enable', { maxScriptsCacheSize: 0 });
    tell('EventBreakpoints.setInstrumentationBreakpoint', FIRST_STATEMENT);
  }

  private enterWorker(session: string): void {
    const { devTools, script } = this;
    devTools.tell('EventBreakpoints.removeInstrumentationBreakpoint', FIRST_STATEMENT, session);
    // That resumes it, and would overtake a command that is still waiting.
    const letGo = (): void => devTools.tell('Debugger.disable', {}, session);
    devTools.send('Runtime.evaluate', { expression: script }, session).then(letGo, letGo);
  }

  /** A worker's security policy comes with its script, and DevTools has no switch for it. */
  private async dropPolicy({
    requestId,
    responseStatusCode: responseCode,
    responseHeaders: given = [],
  }: PausedRequest): Promise<void> {
    const { devTools } = this;
    const isScript = given.some(({ name, value }) => /^content-type$/i.test(name) && /script/i.test(value));
    const responseHeaders = given.filter(({ name }) => !/^content-security-policy/i.test(name));
    if (!isScript || responseHeaders.length === given.length)
      return devTools.tell('Fetch.continueRequest', { requestId });
    const { body, base64Encoded } = await devTools.send<{ body: string; base64Encoded: boolean }>(
      'Fetch.getResponseBody',
      { requestId },
    );
    const encoded = base64Encoded ? body : Buffer.from(body).toString('base64');
    await devTools.send('Fetch.fulfillRequest', { requestId, responseCode, responseHeaders, body: encoded });
  }

  private announce(session: string, contextId: number, id: string): void {
    const { devTools, listener, realms } = this;
    const target = this.targets.get(session);
    const context = target?.contexts.get(contextId);
    if (!target || !context) return;
    const isTop = target.type === 'page' && context.frameId === target.targetId;
    const name = isTop ? 'the page' : context.frameId ? 'an iframe' : `the worker ${target.url.split('/').at(-1)}`;
    if (realms.has(id))
      return listener.output(
        `Shadertap cannot hold ${name}, which may make no synchronous request. It runs undebugged.\n`,
        'stderr',
      );
    realms.set(
      id,
      new PageRealm(name, context.frameId ? context.origin : target.url, { devTools, session, contextId }, listener),
    );
    context.id = id;
  }

  private async receive({ requestId, request: { url, postDataEntries = [] } }: PausedRequest): Promise<void> {
    const [form, turn, id] = url.split('/').slice(-3);
    // A request can overtake its agent's announcement.
    for (let waited = 0; !this.realms.has(id) && waited < ANNOUNCEMENT_MS; waited += 10) await setTimeout(10);
    const message = Buffer.concat(postDataEntries.map(({ bytes = '' }) => Buffer.from(bytes, 'base64')));
    if (!this.realms.has(id)) throw new Error('no agent has made this request');
    this.realms.get(id)!.receive(turn as Turn, form === 'packed' ? inflateRawSync(message) : message, requestId);
  }

  private drop(session: string, only?: number): void {
    const { contexts } = this.targets.get(session) ?? {};
    for (const [contextId, { id = '' }] of contexts ?? []) {
      if (only !== undefined && contextId !== only) continue;
      const realm = this.realms.get(id);
      contexts!.delete(contextId);
      this.realms.delete(id);
      realm?.abandonHold();
      if (realm) this.listener.gone(realm);
    }
  }
}
