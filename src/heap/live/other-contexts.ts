import type { Runtime } from 'node:inspector';
import type { Inspector } from '../../engine/inspector.js';
import { queryObjects } from '../../engine/query-objects.js';

// The inspector keeps the objects of each vm context apart, and refuses to pass one to a function of another.

const BRIDGE = 'taskscope.bridge';

/** The object of that heap id, whatever context made it. The console's `$0` is the one way across. */
export function fromOtherContext(inspector: Inspector, id: number): object {
  inspector.post('HeapProfiler.addInspectedHeapObject', { heapObjectId: String(id) });
  const params = { expression: '$0', includeCommandLineAPI: true, silent: true };
  return inspector.valueOf(inspector.post<Runtime.EvaluateReturnType>('Runtime.evaluate', params).result) as object;
}

/** Every object of `member`'s context that inherits from the prototype. `memberId` is its id in that context. */
export function objectsBeside(inspector: Inspector, member: object, memberId: string, prototype: object): object[] {
  const call = (objectId: string | undefined, body: string, ...args: Runtime.CallArgument[]): string | undefined => {
    const params = { objectId, functionDeclaration: `function (value) { ${body} }`, arguments: args, silent: true };
    return inspector.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', params).result.objectId;
  };
  // Both sides can reach the member, so for a moment it carries a box from one to the other.
  const box = { prototype, objects: [] };
  if (!Reflect.defineProperty(member, BRIDGE, { value: box, configurable: true })) return [];
  let boxId: string | undefined;
  try {
    boxId = call(memberId, `return this['${BRIDGE}'];`);
  } finally {
    Reflect.deleteProperty(member, BRIDGE);
  }
  const objects = queryObjects(inspector, call(boxId, 'return this.prototype;'));
  call(boxId, 'this.objects = value;', { objectId: objects.objectId });
  return box.objects;
}
