import type { Debugger } from 'node:inspector';
import { withInspector, type Inspector } from '../engine/inspector.js';
import { variablesIn, type Variables } from '../engine/scopes.js';
import type { Site } from '../model/site.js';
import { startOwnThread } from './own-thread.js';

const { isMainThread } = process.getBuiltinModule('node:worker_threads');

/** What a running call has at hand. */
export interface RunningScope extends Variables {
  readonly receiver: unknown;
}

const [READY, CLOSED] = [1, 2];
const PATIENCE_MS = 5000;
const RESUMER = `
  const { parentPort, workerData: { state } } = require('node:worker_threads');
  const session = new (require('node:inspector').Session)();
  const tell = (value) => (Atomics.store(state, 0, value), Atomics.notify(state, 0));
  session.connectToMainThread();
  session.on('Debugger.paused', () => session.post('Debugger.resume'));
  session.post('Debugger.enable', () => tell(${READY}));
  // The main thread frees the session a moment later, and Node aborts if this thread is ending just then.
  parentPort.on('message', () => (session.disconnect(), setTimeout(tell, 20, ${CLOSED})));`;

/**
 * The scopes of the synchronous calls at these sites, innermost first. Undefined for a call that V8 does not show.
 *
 * V8 shows a running call's variables only during a pause. Our own session hears of it first, and reads them. But it
 * can't end the pause: Node begins to wait only afterwards, and waits for as long as any other thread has a session.
 * So a thread of ours ends it. There is none for a worker, and a person's debugger is not to be disturbed.
 */
export function runningScopes(sites: readonly Site[]): (RunningScope | undefined)[] {
  if (!isMainThread || process.getBuiltinModule('node:inspector').url() !== undefined) return [];
  const state = new Int32Array(new SharedArrayBuffer(4));
  const resumer = startOwnThread(RESUMER, { state }).on('error', () => {});
  try {
    Atomics.wait(state, 0, 0, PATIENCE_MS);
    return Atomics.load(state, 0) === READY ? withInspector((inspector) => readPaused(inspector, sites)) : [];
  } finally {
    resumer.postMessage(null);
    Atomics.wait(state, 0, READY, PATIENCE_MS);
    void resumer.terminate();
  }
}

function readPaused(inspector: Inspector, sites: readonly Site[]): (RunningScope | undefined)[] {
  const scopes: (RunningScope | undefined)[] = [];
  inspector.session.once('Debugger.paused', ({ params: { callFrames } }) => {
    let next = 0;
    for (const { line, column } of sites) {
      const isHere = ({ location }: Debugger.CallFrame, index: number): boolean =>
        index >= next && location.lineNumber + 1 === line && (location.columnNumber ?? 0) + 1 === column;
      const index = callFrames.findIndex(isHere);
      if (index >= 0) next = index + 1;
      scopes.push(callFrames[index] && scopeOf(inspector, callFrames[index]));
    }
  });
  inspector.post('Debugger.enable');
  process.getBuiltinModule('node:vm').runInThisContext('debugger');
  return scopes;
}

function scopeOf(inspector: Inspector, { scopeChain, this: receiver }: Debugger.CallFrame): RunningScope | undefined {
  const own = scopeChain.slice(0, scopeChain.findIndex(({ type }) => type === 'local' || type === 'module') + 1);
  try {
    const objects = own.filter(({ type }) => type !== 'with').map(({ object }) => inspector.valueOf(object) as object);
    return { ...variablesIn(objects), receiver: inspector.valueOf(receiver) };
  } catch {
    // The frame is in another context, whose objects can't be handed over.
    return undefined;
  }
}
