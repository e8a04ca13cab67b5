const { MessagePort } = process.getBuiltinModule('node:worker_threads');
const describe = Reflect.get(MessagePort.prototype, Symbol.for('nodejs.util.inspect.custom')) as () => object;

/**
 * Undefined for what is no `MessagePort`. A port has no async id, and its `hasRef()` says the same of a closed port as
 * of an unreferenced one. Only Node's own description of it tells them apart.
 */
export function stateOfPort(port: object): { isOpen: boolean; isReferenced: boolean } | undefined {
  if (Reflect.getPrototypeOf(port) !== MessagePort.prototype) return undefined;
  const { active, refed } = describe.call(port) as { active?: boolean; refed?: boolean };
  return { isOpen: active === true, isReferenced: refed === true };
}
