import type { Runtime, Session } from 'node:inspector';

const HANDOVER = 'taskscope.handover';

/** A conversation with this thread's own inspector. It answers synchronously and opens no port. */
export class Inspector {
  readonly session: Session;

  constructor(session: Session) {
    this.session = session;
  }

  /** Sends a command of the DevTools protocol and returns its result, or throws its error. */
  post<Result>(method: string, params?: object): Result {
    let reply: { error: Error | null; result: unknown } | undefined;
    this.session.post(method, params, (error, result) => (reply = { error, result }));
    if (!reply) throw new Error(`The inspector did not answer ${method} synchronously`);
    if (reply.error) throw reply.error;
    return reply.result as Result;
  }

  /** The inspector's id for one of the program's objects. */
  idOf(object: object): string {
    const { result } = handOver({ value: object }, (slot) =>
      this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: `${slot}.value`, silent: true }),
    );
    if (!result.objectId) throw new Error('The inspector could not reach the object');
    return result.objectId;
  }

  /** The program's value behind one of the inspector's. */
  valueOf(remote: Runtime.RemoteObject): unknown {
    const { objectId, unserializableValue } = remote;
    const box: { value?: unknown } = {};
    if (objectId === undefined && unserializableValue === undefined) return remote.value;
    this.post('Runtime.callFunctionOn', {
      objectId: this.idOf(box),
      functionDeclaration: 'function (value) { this.value = value; }',
      arguments: [objectId === undefined ? { unserializableValue } : { objectId }],
      silent: true,
    });
    return box.value;
  }

  /** An object's own, private and `[[internal]]` properties. Runs no getter. */
  propertiesOf(objectId: string): Map<string, Runtime.RemoteObject> {
    type Listed = readonly { name: string; value?: Runtime.RemoteObject }[];
    const reply = this.post<{ result: Listed; internalProperties?: Listed; privateProperties?: Listed }>(
      'Runtime.getProperties',
      { objectId, ownProperties: true },
    );
    const listed = [...reply.result, ...(reply.privateProperties ?? []), ...(reply.internalProperties ?? [])];
    return new Map(listed.flatMap(({ name, value }) => (value ? [[name, value] as const] : [])));
  }
}

/** The sessions that nested calls have finished with. Undefined outside any call. */
let idle: Session[] | undefined;

/**
 * Runs `use` with a session that is closed afterwards, which lets go of every object that it touched.
 * Throws where the inspector is denied or not built in.
 */
export function withInspector<Result>(use: (inspector: Inspector) => Result): Result {
  const isOutermost = idle === undefined;
  const session = idle?.pop() ?? connect();
  const sessions = (idle ??= []);
  try {
    return use(new Inspector(session));
  } finally {
    sessions.push(session);
    if (isOutermost) {
      idle = undefined;
      for (const each of sessions) each.disconnect();
    } else {
      // V8 forgets a heap snapshot's ids when any session closes, so this one stays open until the outermost call ends.
      session.removeAllListeners();
      session.post('Debugger.disable');
    }
  }
}

function connect(): Session {
  const { Session } = process.getBuiltinModule('node:inspector');
  const session = new Session();
  session.connect();
  return session;
}

// An expression is evaluated in the thread's main context, which is not ours when we were loaded inside a vm.
function handOver<Result>(box: object, use: (expression: string) => Result): Result {
  const mainGlobal = process.getBuiltinModule('node:vm').runInThisContext('globalThis') as object;
  Reflect.defineProperty(mainGlobal, HANDOVER, { value: box, configurable: true });
  try {
    return use(`this[${JSON.stringify(HANDOVER)}]`);
  } finally {
    Reflect.deleteProperty(mainGlobal, HANDOVER);
  }
}
