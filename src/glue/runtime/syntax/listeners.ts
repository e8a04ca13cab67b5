import { isCall, lastNameOf } from '../../../source/nodes.js';
import { argumentsOf, part, receiverOf, type Code } from './code.js';
import { constantOf } from './subject.js';

/** A callback that waits for an event. */
export interface Registration {
  readonly emitter: Code;
  readonly event: string | undefined;
}

const ADDS_LISTENER = /^(?:on|once|addListener|prependListener|prependOnceListener|addEventListener)$/;

/** Methods whose callback Node adds as a listener. Other objects have methods of these names too. */
const IMPLIED: ReadonlyMap<string, string> = new Map([
  ['close', 'close'],
  ['connect', 'connect'],
]);

/** For `emitter.on('name', …)` and its kin, and for `target.onname = …`. */
export function registrationAt(code: Code): Registration | undefined {
  const { node } = code;
  if (node.type === 'AssignmentExpression') {
    const emitter = receiverOf(part(code, node.left));
    const event = /^on([a-z]+)$/.exec(lastNameOf(node.left))?.[1];
    return emitter && event ? { emitter, event } : undefined;
  }
  const [name, listener] = argumentsOf(code);
  const emitter = ADDS_LISTENER.test(lastNameOf(node)) ? emitterOf(code) : undefined;
  return emitter && name && listener && { emitter, event: constantOf(name) };
}

/** For `server.close(callback)`, which holds only if the receiver turns out to have the listener. */
export function impliedRegistrationAt(code: Code): Registration | undefined {
  const event = IMPLIED.get(lastNameOf(code.node));
  const emitter = event && receiverOf(code);
  return emitter ? { emitter, event } : undefined;
}

/** Each call in `emitter.on(…).on(…)` returns the emitter. */
function emitterOf(call: Code): Code | undefined {
  const receiver = receiverOf(call);
  return isCall(receiver?.node) && ADDS_LISTENER.test(lastNameOf(receiver.node)) ? emitterOf(receiver) : receiver;
}
