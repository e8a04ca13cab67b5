import type { Runtime } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import { type Inspector, withInspector } from './inspector.js';
import { queryObjects } from './query-objects.js';

const SLOT = 'taskscope.liveFunctions';

/** Every function of our context. V8 collects garbage and walks the heap for this, so keep what you need of it. */
export function liveFunctions(): object[] {
  const box: { functions?: object[] } = {};
  Reflect.defineProperty(globalThis, SLOT, { value: box, configurable: true });
  try {
    withInspector((inspector) => {
      const objects = queryObjects(inspector, functionPrototypeId(inspector));
      inspector.post('Runtime.callFunctionOn', {
        objectId: objects.objectId,
        functionDeclaration: `function () { globalThis['${SLOT}'].functions = this; }`,
      });
    });
  } finally {
    Reflect.deleteProperty(globalThis, SLOT);
  }
  return (box.functions ?? []).filter((found) => typeof found === 'function');
}

/** Whether we were loaded inside a `vm` context, as Jest does it. */
export function isInsideVm(): boolean {
  return runInThisContext('Function') !== Function;
}

/** The id in our own context, which is not the thread's main one when we were loaded inside a vm. */
function functionPrototypeId(inspector: Inspector): string | undefined {
  if (!isInsideVm()) return inspector.idOf(Function.prototype);
  const contexts: number[] = [];
  inspector.session.on('Runtime.executionContextCreated', ({ params }) => contexts.push(params.context.id));
  inspector.post('Runtime.enable');
  inspector.post('Runtime.disable');
  const expression = `'${SLOT}' in globalThis ? Function.prototype : undefined`;
  return contexts
    .map((contextId) => inspector.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression, contextId }))
    .find(({ result }) => result.type === 'function')?.result.objectId;
}
