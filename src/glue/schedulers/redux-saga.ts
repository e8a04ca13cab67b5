import type { Member, Value } from '../../model/value.js';
import type { Glue, Program, WaitMeaning } from '../types.js';

const FIELDS = ['joiners', 'isRoot', 'toPromise'] as const;
const OWN = /^(?:@redux-saga\/|(?:typed-)?redux-saga$)/;

/** redux-saga 1: each root or forked saga is a task, and the sagas that it calls are its frames. */
export const reduxSaga: Glue = {
  name: 'redux-saga',
  tasks: (program) =>
    program.mayRun('redux-saga') || program.mayRun('@redux-saga/core')
      ? program.objectsWith(...FIELDS).filter((task) => task.boolean('isRoot') && isRunning(task))
      : undefined,
  unwrap(item, program) {
    const task = taskIn(item, program);
    if (!task || !isRunning(task)) return undefined;
    const calls = callsOf(task);
    const innermost = calls.at(-1)!;
    const effect = effectOf(innermost);
    return [...calls.filter(effectOf).map(iteratorOf), effect ? itemOf(effect, program) : endOfForks(innermost)];
  },
  describeTask(item, program) {
    const task = taskIn(item, program);
    if (!task) return undefined;
    // A helper such as takeEvery has no generator to show.
    const name = iteratorOf(task)?.string('meta', 'name');
    return { name: name === 'iterator' ? undefined : name, spawned: callsOf(task).flatMap(forksOf) };
  },
  describeLeaf({ item, view, task, program }) {
    const meaning = meanings.get(item as object);
    if (meaning || !item || !isAtDeferred(task.leafOrigin)) return meaning;
    const awaited = stateOf(program).byPromise.get(view(item as object));
    return awaited && { kind: 'task', description: 'the end of a saga', waitsOn: [awaited] };
  },
  elaborateFrame: (frame) => (OWN.test(frame.package ?? '') ? { hide: true } : undefined),
};

/** What each of the items that this file makes up stands for. */
const meanings = new WeakMap<object, WaitMeaning>();
const states = new WeakMap<Program, State>();

class State {
  /** By effect, so that a member of `all` or `race` is the same task whenever it is asked for. */
  readonly items = new Map<Value, unknown>();
  readonly #program: Program;
  #byPromise: Map<Value | undefined, Value> | undefined;
  #sources: Map<Value | undefined, Value> | undefined;

  constructor(program: Program) {
    this.#program = program;
  }

  get byPromise(): ReadonlyMap<Value | undefined, Value> {
    const tasks = (): readonly Value[] =>
      this.#program.mayRun('@redux-saga/core') ? this.#program.objectsWith(...FIELDS) : [];
    return (this.#byPromise ??= new Map(
      tasks().map((task) => [task.object('toPromise', 'deferredEnd', 'promise'), task]),
    ));
  }

  get sources(): ReadonlyMap<Value | undefined, Value> {
    return (this.#sources ??= new Map(this.#program.callbacks.map(({ callback, source }) => [callback, source])));
  }
}

function stateOf(program: Program): State {
  if (!states.has(program)) states.set(program, new State(program));
  return states.get(program)!;
}

/** A heap has no origins. */
function isAtDeferred(origin: readonly { readonly package?: string | null }[]): boolean {
  return origin.length === 0 || origin.some((frame) => OWN.test(frame.package ?? ''));
}

function taskIn(item: unknown, program: Program): Value | undefined {
  const value = typeof item === 'object' && item !== null ? program.view(item) : undefined;
  return value && isTask(value) ? value : undefined;
}

function isTask(value: Value): boolean {
  return (
    value.type === 'object' &&
    value.object('toPromise') !== undefined &&
    value.object('queue', 'getTasks') !== undefined
  );
}

function isRunning(task: Value): boolean {
  return task.object('joiners') !== undefined;
}

/** A closure of the call of `proc` that drives the task's generator. */
function driverOf(task: Value): Value | undefined {
  return task.object('isCancelled', 'mainTask', 'cancel');
}

function iteratorOf(task: Value): Value | undefined {
  return driverOf(task)?.object('iterator');
}

/** An effect in progress is known by the function that cancels it, which sees `effect` and its callback `currCb`. */
function effectOf(task: Value): Value | undefined {
  return pendingOf(driverOf(task)?.object('next'));
}

function pendingOf(callback: Value | undefined): Value | undefined {
  const cancel = callback?.object('cancel');
  return cancel?.object('currCb') ? cancel : undefined;
}

/** `call` runs a generator as a task of its own, and hands that task's `cancel` to the caller. */
function calleeOf(effect: Value | undefined): Value | undefined {
  const cancel = effect?.object('currCb', 'cancel');
  const task = cancel?.object('task');
  return task?.object('cancel') === cancel ? task : undefined;
}

function callsOf(task: Value): Value[] {
  const calls = new Set([task]);
  for (const call of calls) calls.add(calleeOf(effectOf(call)) ?? call);
  return [...calls];
}

function forksOf(task: Value): Value[] {
  return objectsIn(task.object('queue', 'getTasks', 'tasks')).filter(isTask);
}

function endOfForks(task: Value): object {
  const name = task.string('meta', 'name') || 'a saga';
  return leaf({ kind: 'all', description: `the end of the sagas that ${name} forked`, children: forksOf(task) });
}

function itemOf(pending: Value, program: Program): unknown {
  const { items } = stateOf(program);
  if (!items.has(pending)) items.set(pending, calleeOf(pending) ?? awaitedBy(pending, program));
  return items.get(pending);
}

function awaitedBy(pending: Value, program: Program): unknown {
  const [effect, callback] = [pending.object('effect'), pending.object('currCb')];
  const [type, payload] = [effect?.string('type'), effect?.object('payload')];
  const cancel = callback?.object('cancel');
  if (type === 'TAKE') return leaf({ kind: 'event', description: takenBy(payload) });
  if (type === 'JOIN') {
    const tasks = (payload && isTask(payload) ? [payload] : objectsIn(payload)).filter(isRunning);
    if (tasks.length === 1) return leaf({ kind: 'task', description: 'the end of a saga', waitsOn: tasks });
    return leaf({ kind: 'all', description: 'the end of the sagas that it joins', children: tasks });
  }
  if (type === 'ALL' || type === 'RACE') {
    const callbacks = cancel?.object(type === 'ALL' ? 'childCallbacks' : 'childCbs');
    const keys = callbacks?.keys() ?? [];
    const children = keys
      .flatMap((key) => pendingOf(callbacks!.object(key)) ?? [])
      .map((each) => itemOf(each, program));
    const kind = type.toLowerCase();
    return leaf({ kind, description: `${kind}(), ${children.length} of ${keys.length} pending`, children });
  }
  const timer = cancel?.package === '@redux-saga/delay-p' ? cancel.object('timeoutId') : undefined;
  const promise = effect?.className === 'Promise' ? effect : undefined;
  const name = payload?.object('fn')?.functionName;
  const description = type === 'CPS' ? 'the callback' : 'the promise';
  return (
    timer ??
    promise ??
    stateOf(program).sources.get(callback) ??
    leaf({ description: name ? `${description} of ${name}()` : `${description} of an effect` })
  );
}

function takenBy(payload: Value | undefined): string {
  const reading = payload?.read('pattern');
  const pattern = reading?.state === 'present' ? reading.value : undefined;
  if (payload?.object('channel') && pattern === undefined) return 'a message from a channel';
  if (pattern === '*') return 'any action';
  const patterns = isObject(pattern) && pattern.className === 'Array' ? pattern.members() : [pattern];
  // An action creator of Redux Toolkit's has its type in a field.
  const types = patterns.map((each) => (isObject(each) && each.keys().includes('type') ? each.string('type') : each));
  const areNamed = types.length > 0 && types.every((type) => typeof type === 'string');
  return areNamed
    ? `the action ${types.map((type) => `"${type}"`).join(' or ')}`
    : 'an action that its pattern matches';
}

function leaf(meaning: WaitMeaning): object {
  const item = {};
  meanings.set(item, meaning);
  return item;
}

function objectsIn(list: Value | undefined): Value[] {
  return list?.members().filter(isObject) ?? [];
}

function isObject(member: Member | undefined): member is Value {
  return typeof member === 'object' && member !== null;
}
