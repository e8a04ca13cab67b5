import type { Runtime } from 'node:inspector';
import type { Inspector } from './inspector.js';

/** Every live object of this context that inherits from `prototype`. It collects garbage and walks the whole heap. */
export function objectsWith(inspector: Inspector, prototype: object): object[] {
  return inspector.valueOf(queryObjects(inspector, inspector.idOf(prototype))) as object[];
}

/** The same as a remote array. V8 searches only the context that the id belongs to. */
export function queryObjects(inspector: Inspector, prototypeObjectId: string | undefined): Runtime.RemoteObject {
  return inspector.post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', { prototypeObjectId }).objects;
}
