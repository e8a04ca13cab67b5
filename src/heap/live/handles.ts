import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';

/** The native handles and requests that hold this thread open. They are at hand with no walk of the heap. */
export function activeHandles(): object[] {
  const owners = ['_getActiveHandles', '_getActiveRequests'].flatMap((name) => {
    const list = dataProperty(process, name);
    return typeof list === 'function' ? (Reflect.apply(list, process, []) as unknown[]) : [];
  });
  return owners
    .map((owner) => dataProperty(owner, '_handle') ?? symbolProperty(owner, 'kHandle') ?? owner)
    .map((handle) => dataProperty(handle, '_parent') ?? handle)
    .filter(isObject);
}
