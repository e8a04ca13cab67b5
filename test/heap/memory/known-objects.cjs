// Run by learn-layout.mjs, with --allow-natives-syntax and --expose-gc. It makes objects whose contents are known,
// and obeys one command for each line of its input.
const { writeSync } = require('node:fs');
const { createInterface } = require('node:readline');
const { runInThisContext } = require('node:vm');

const print = runInThisContext('(object) => { %DebugPrint(object); }');
const never = () => new Promise(() => {});

/** The two handlers that a built-in gives to a promise. */
function handlersFrom(use) {
  const promise = never();
  let handlers;
  Reflect.defineProperty(promise, 'then', { value: (...given) => (handlers = given) });
  use(promise);
  return handlers;
}

const source = `(function* (argument) {
  const inner = () => argument;
  yield inner;
  yield;
})
//# sourceURL=known.js`;
const generatorFunction = runInThisContext(source, { lineOffset: 1234, columnOffset: 567 });
const [receiver, argument, target, token, holding] = [{}, {}, {}, {}, {}];
const generator = generatorFunction.call(receiver, argument);
const inner = generator.next().value;
generator.next();
const registry = new FinalizationRegistry(() => {});
registry.register(target, holding, token);
const [awaited, followed, rejected] = [never(), never(), Promise.reject(holding)];
rejected.catch(() => {});
const [onFulfilled, onRejected] = [() => {}, () => {}];
followed.then(onFulfilled, onRejected);
const [allElement, reject] = handlersFrom((promise) => Promise.all([promise, never()]));
const [settledElement, settledRejection] = handlersFrom((promise) => Promise.allSettled([promise, never()]));
const [resolve, anyRejection] = handlersFrom((promise) => Promise.any([promise, never()]));
const [thenFinally] = handlersFrom((promise) => promise.finally(() => {}));

const objects = {
  generatorFunction,
  generator,
  inner,
  receiver,
  argument,
  registry,
  target,
  token,
  awaited,
  followed,
  rejected,
  holding,
  onRejected,
  call: (async () => await awaited)(),
  weakMap: new WeakMap([[target, token]]),
  set: new Set([target]),
  parseInt,
  PromisePrototypeThen: Reflect.get(Promise.prototype, 'then'),
  PromiseCapabilityDefaultResolve: resolve,
  PromiseCapabilityDefaultReject: reject,
  PromiseAllResolveElementClosure: allElement,
  PromiseAllSettledResolveElementClosure: settledElement,
  PromiseAllSettledRejectElementClosure: settledRejection,
  PromiseAnyRejectElementClosure: anyRejection,
  PromiseThenFinally: thenFinally,
};

const say = (text) => writeSync(1, `${text}\n`);
const commands = {
  minor: () => globalThis.gc({ type: 'minor' }),
  major: () => globalThis.gc(),
  list() {
    objects.young = {};
    for (const [name, object] of Object.entries(objects)) {
      say(`@${name}`);
      print(object);
    }
  },
  churn() {
    for (let count = 0; count < 20; count++) globalThis.gc();
  },
  // The last two do not return.
  park() {
    say('done');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
  spin() {
    say('done');
    for (;;);
  },
};
createInterface({ input: process.stdin }).on('line', (name) => {
  commands[name]();
  say('done');
});
