import { createHook, type HookCallbacks } from 'node:async_hooks';
import { promiseHooks, type HookCallbacks as PromiseHooks } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** What the tracker runs at each promise, and at each other resource. None may throw. */
export interface Hooks {
  /** `entry` is the function that V8 called, when that is not `init` itself. */
  readonly init: (promise: object, parent: object | undefined, entry?: (...args: never[]) => unknown) => void;
  /** Runs before Node's own hook, if there is one. */
  readonly prepare: (promise: object) => void;
  readonly before: (promise: object) => void;
  readonly after: () => void;
  readonly settled: (promise: object) => void;
  readonly resource: (id: number, type: string, triggerId: number, resource: object) => void;
}

type Stop = () => void;

/**
 * Installs the hooks, and returns the way to remove them.
 *
 * Before Node 24, any use of `async_hooks` adds promise hooks of Node's own. They put two symbols on each promise, which
 * makes equal promises differ. And with two sets of promise hooks, Node 20 dies of a stack overflow that it survives with
 * one. So we take Node's set as it is being registered. While we are the only user of `async_hooks` it is left out.
 * Once the program uses them too, as `AsyncLocalStorage` does, V8 gets one set that calls both.
 */
export function installHooks(own: Hooks): Stop {
  const isShared = arePromisesFollowed();
  let nodes: PromiseHooks | undefined;
  let stopPromiseHooks = register(own);
  let isInstalled = true;

  const use = (hooks: PromiseHooks | undefined): Stop => {
    nodes = hooks;
    stopPromiseHooks();
    stopPromiseHooks = register(hooks ? joined(hooks, own) : own);
    // Node calls this whenever a hook is enabled, and registers its set anew in the next statement.
    return () => (isInstalled ? void takeRegistration(use) : stopPromiseHooks());
  };
  const giveUp = takeRegistration((hooks) => use(isShared ? hooks : undefined));
  // From Node 24 on, this option leaves promises out, and nothing is registered.
  const resourceHook = createHook({ init: own.resource, trackPromises: false } as HookCallbacks).enable();
  giveUp();

  return () => {
    isInstalled = false;
    stopPromiseHooks();
    stopPromiseHooks = nodes ? register(nodes) : () => {};
    resourceHook.disable();
  };
}

function register(hooks: PromiseHooks): Stop {
  return promiseHooks.createHook(hooks) as Stop;
}

/**
 * Hands the next call of `promiseHooks.createHook` to `take`, and returns the way to stop waiting for it. None of the
 * program's code runs in between, so it never sees the function replaced.
 */
function takeRegistration(take: (hooks: PromiseHooks) => Stop): Stop {
  const original: unknown = Reflect.get(promiseHooks, 'createHook');
  const restore = (): void => void Reflect.set(promiseHooks, 'createHook', original);
  Reflect.set(promiseHooks, 'createHook', (hooks: PromiseHooks) => {
    restore();
    return take(hooks);
  });
  return restore;
}

function joined(nodes: PromiseHooks, own: Hooks): PromiseHooks {
  const init: PromiseHooks['init'] = (promise, parent) => {
    own.prepare(promise);
    nodes.init?.(promise, parent);
    own.init(promise, parent, init);
  };
  return {
    init,
    before(promise) {
      nodes.before?.(promise);
      own.before(promise);
    },
    after(promise) {
      nodes.after?.(promise);
      own.after();
    },
    settled(promise) {
      nodes.settled?.(promise);
      own.settled(promise);
    },
  };
}

/** Whether Node's promise hooks are in use. Some leave their symbols only once a callback has run, as it does here. */
function arePromisesFollowed(): boolean {
  const promise = runInNewContext('Promise.resolve().then()', undefined, { microtaskMode: 'afterEvaluate' }) as object;
  return Object.getOwnPropertySymbols(promise).length > 0;
}
