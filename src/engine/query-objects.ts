import type { Runtime } from 'node:inspector';
import { withInspector } from './inspector.js';

/** Every live object of this thread that inherits from `prototype`. It collects garbage and walks the whole heap. */
export function objectsInheriting(prototype: object): object[] {
  return withInspector((inspector) => {
    const params = { prototypeObjectId: inspector.idOf(prototype) };
    const { objects } = inspector.post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', params);
    return Array.from(inspector.valueOf(objects) as readonly object[]);
  });
}
