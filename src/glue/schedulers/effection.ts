import type { Member, Value } from '../../model/value.js';
import type { Glue, Program, WaitMeaning } from '../types.js';

const NAME = 'effection';

/** Effection 3 and 4: each operation that was run or spawned, and each resource, is a task under its scope's own. */
export const effection: Glue = {
  name: NAME,
  tasks: (program) => (program.mayRun(NAME) ? treeOf(program).roots.map(({ value }) => value) : undefined),
  unwrap(item, program) {
    const calls = callsOf(item, program);
    return calls && [...calls.map(({ generator }) => generator), calls.at(-1)!.wait()];
  },
  describeTask(item, program) {
    const calls = callsOf(item, program);
    const children = calls?.flatMap((call) => call.children).filter((child) => !calls.includes(child));
    return children && { spawned: children.map(({ value }) => value) };
  },
  describeLeaf({ item, view, origin, program }) {
    const meaning = meanings.get(item as object);
    const mayBeOurs = origin.length === 0 || origin.some((frame) => frame.package === NAME);
    if (meaning || !item || !mayBeOurs || !program.mayRun(NAME)) return meaning;
    const awaited = treeOf(program).byHandle.get(view(item as object));
    return awaited && endOf(awaited);
  },
  elaborateFrame: (frame) => (frame.package === NAME ? { hide: true } : undefined),
};

/** A coroutine of version 4, or a frame of version 3. */
interface Routine {
  readonly value: Value;
  readonly generator: Value;
  /** The function that it was started with. */
  readonly operation: Value | undefined;
  /** The task and the promise by which the program knows it, and the sets of those that wait for it. */
  readonly handles: readonly (Value | undefined)[];
  readonly children: Routine[];
  /** The child that only does this one's work, and so is shown as its call. */
  callee(): Routine | undefined;
  /** The item at its end. */
  wait(): unknown;
}

interface Tree {
  readonly roots: readonly Routine[];
  readonly byHandle: ReadonlyMap<Value | undefined, Routine>;
}

/** What each of the items that this file makes up stands for. */
const meanings = new WeakMap<object, WaitMeaning>();
const trees = new WeakMap<Program, Tree>();

function treeOf(program: Program): Tree {
  if (trees.has(program)) return trees.get(program)!;
  const byHandle = new Map<Value | undefined, Routine>();
  const routines = [...coroutinesIn(program, byHandle), ...framesIn(program, byHandle)];
  for (const each of routines) for (const handle of [each.value, ...each.handles]) byHandle.set(handle, each);
  byHandle.delete(undefined);
  const children = new Set(routines.flatMap((each) => each.children));
  trees.set(program, { roots: routines.filter((each) => !children.has(each)), byHandle });
  return trees.get(program)!;
}

/** The routine behind an item, and those that it calls. */
function callsOf(item: unknown, program: Program): Routine[] | undefined {
  const value = typeof item === 'object' && item !== null ? program.view(item) : undefined;
  const isTask = value?.string('@Symbol.toStringTag') === 'Task' && value.object('halt') !== undefined;
  if (value?.type !== 'object' || !(isTask || isCoroutine(value) || isFrame(value))) return undefined;
  const own = isTask && (value.object('halt', 'internal', 'routine') ?? value.object('halt', 'frame'));
  const first = treeOf(program).byHandle.get(own || value);
  const calls = new Set(first && [first]);
  for (const call of calls) calls.add(call.callee() ?? call);
  return first && [...calls];
}

function isCoroutine(value: Value): boolean {
  return value.object('data', 'get iterator') !== undefined && value.object('scope', 'contexts') !== undefined;
}

function isFrame(value: Value): boolean {
  return value.string('@Symbol.toStringTag') === 'Frame' && value.object('createChild') !== undefined;
}

function coroutinesIn(program: Program, byHandle: Tree['byHandle']): Routine[] {
  const byScope = new Map<Value | undefined, Routine>();
  const waitersAt = (operation: Value | undefined): Value | undefined =>
    operation?.object('@Symbol.iterator', 'effect', 'enter', 'executor', 'continuations') ??
    operation?.object('@Symbol.iterator', 'executor', 'continuations');
  // `race`, `resource`, `each` and `main` wait on a `withResolvers()` that one of their children has.
  const settlersOf = (routine: Routine, waiters: Value | undefined, names: readonly string[]): Routine[] =>
    routine.children.filter(
      ({ operation }) =>
        waiters &&
        operation?.package === NAME &&
        names.some((name) => operation.object(name, 'resolve', 'continuations') === waiters),
    );
  const found = program.objectsWith('scope', 'data').flatMap((value) => {
    const getter = isCoroutine(value) ? value.object('data', 'get iterator') : undefined;
    const [generator, body] = [getter?.object('iterator'), getter?.object('operation')];
    if (!generator || !body) return [];
    const future = value.object('future') ?? body.object('future', 'future');
    const exit = value.object('data', 'exit');
    const executor = exit?.object('executor');
    const own = (name: string): Value | undefined =>
      executor?.package === NAME ? variableOf(executor, name) : undefined;
    const routine: Routine = {
      value,
      generator,
      operation: body.object('operation'),
      handles: [
        future,
        future?.object('then', '_promise'),
        waitersAt(future),
        waitersAt(body.object('top', 'future', 'operation')),
      ],
      children: [],
      callee: () =>
        settlersOf(routine, own('continuations'), ['result', 'cxt'])[0] ??
        (executor ? undefined : ownProviderOf(routine)),
      wait() {
        const waiters = own('continuations');
        const joined = byHandle.get(waiters);
        const isMember = ({ operation }: Routine): boolean => operation?.functionName === 'member';
        if (joined && isMember(joined)) return group('all', routine.children.filter(isMember));
        if (joined) return leaf(endOf(joined));
        const racers = settlersOf(routine, waiters, ['winner']);
        if (racers.length > 0) return group('race', racers);
        // In 4.0, `resource` waits with no action.
        const provider = executor ? settlersOf(routine, waiters, ['ready'])[0] : providerOf(routine);
        if (provider) return leaf({ ...endOf(provider), description: 'the first value from the task below' });
        const timer = executor?.package === NAME ? exit?.object('discard', 'timeoutId') : undefined;
        const source = timer ?? own('promise') ?? own('target');
        return source ?? (executor && (sourceOf(exit?.object('settle'), program) ?? waitIn(executor)));
      },
    };
    // While it is inside `scoped`, its field has the inner scope.
    const scope = body.object('destroy', 'scope') ?? value.object('scope');
    byScope.set(value.object('scope'), routine).set(scope, routine);
    return { routine, scope };
  });
  for (const { routine, scope } of found) {
    const above = new Set([scope]);
    for (const each of above) {
      const parent = each?.object('ensure', 'parent');
      if (parent && byScope.has(parent)) byScope.get(parent)!.children.push(routine);
      else above.add(parent);
    }
  }
  return found.map(({ routine }) => routine);
}

function framesIn(program: Program, byHandle: Tree['byHandle']): Routine[] {
  const parents = new Map<Routine, Routine>();
  const routines = program.objectsWith('id', 'context').flatMap((value) => {
    if (!isFrame(value) || value.boolean('exited')) return [];
    // The frame's loop is a generator, which has the program's in a variable that no closure shares.
    const loop = value.object('enter', 'k', 'fn', 'thunk', 'iterator', '[[Variables]]');
    const lazy = objectsIn(loop).find((each) => each.type === 'function' && each.object('thunk', 'value'));
    const generator = lazy?.object('thunk', 'value');
    if (!generator) return [];
    const [instruction, operation] = [loop?.object('instruction'), value.object('enter', 'operation')];
    const isOfAction = (child: Routine): boolean =>
      child.operation?.package === NAME && child.operation.object('operation') === instruction?.object('operation');
    const routine: Routine = {
      value,
      generator,
      operation,
      handles: [value.object('getTask', 'task', 'then', 'promise')],
      children: [],
      callee() {
        if (instruction?.functionName === 'Action') return routine.children.findLast(isOfAction);
        // The instruction of `resource` has no name.
        return instruction?.functionName === '' ? ownProviderOf(routine) : undefined;
      },
      wait() {
        const install = instruction?.functionName === 'pause_i' ? instruction.object('install') : undefined;
        if (install) return variableOf(install, 'promise') ?? waitIn(install);
        if (instruction?.functionName !== 'Suspend') {
          const provider = providerOf(routine);
          return provider && leaf({ ...endOf(provider), description: 'the first value from the task below' });
        }
        const executor = operation?.package === NAME && operation.object('settle') && operation.object('operation');
        if (!executor) return leaf(SUSPENDED);
        if (executor.package !== NAME) return sourceOf(operation.object('settle'), program) ?? waitIn(executor);
        const joined = variableOf(executor, 'awaitResult') ?? variableOf(executor, 'awaitHaltResult');
        const awaited = byHandle.get(joined?.object('frame'));
        const isMember = ({ operation }: Routine): boolean => operation?.package === NAME && !!operation.object('ops');
        if (awaited)
          return isMember(awaited)
            ? group('all', parents.get(awaited)!.children.filter(isMember))
            : leaf(endOf(awaited));
        if (variableOf(executor, 'operations')) return group('race', routine.children);
        return sourceOf(operation.object('settle'), program) ?? waitIn(executor);
      },
    };
    return routine;
  });
  const byValue = new Map(routines.map((routine) => [routine.value, routine]));
  for (const parent of routines) {
    parent.children.push(
      ...objectsIn(parent.value.object('createChild', 'children')).flatMap((each) => byValue.get(each) ?? []),
    );
    for (const child of parent.children) parents.set(child, parent);
  }
  return routines;
}

/** The task of the resource that the routine has asked for last. */
function providerOf({ children }: Routine): Routine | undefined {
  return children.findLast(({ operation }) => operation?.package === NAME && operation.object('provide'));
}

/** The same, if the resource is one of Effection's own, as that of `each` is. */
function ownProviderOf(routine: Routine): Routine | undefined {
  const provider = providerOf(routine);
  const body = provider?.operation?.object('op') ?? provider?.operation?.object('operation');
  return body?.package === NAME ? provider : undefined;
}

const SUSPENDED = { kind: 'suspend', description: 'suspended until its scope ends' };
const sources = new WeakMap<Program, ReadonlyMap<Value | undefined, Value>>();

/** The promise or the timer that will call an action's `resolve`, which is known by the `settle` that it uses. */
function sourceOf(settle: Value | undefined, program: Program): Value | undefined {
  if (!sources.has(program)) {
    const settleOf = (fn: Value): Value | undefined => variableOf(variableOf(fn, 'resolve') ?? fn, 'settle');
    sources.set(program, new Map(program.callbacks.map(({ callback, source }) => [settleOf(callback), source])));
  }
  return settle && sources.get(program)!.get(settle);
}

/** `executor` is the function that was given the action's `resolve`. */
function waitIn(executor: Value): object {
  if (executor.package !== NAME) return leaf({ description: 'a call of the resolve() of its action' });
  if (variableOf(executor, 'consumers')) return leaf({ kind: 'queue', description: 'the next item of an empty queue' });
  const isDeferred = variableOf(executor, 'continuations') !== undefined;
  return leaf(isDeferred ? { description: 'a call of the resolve() of its withResolvers()' } : SUSPENDED);
}

function endOf({ value }: Routine): WaitMeaning {
  return { kind: 'task', description: 'the end of an Effection task', waitsOn: [value] };
}

function group(kind: 'all' | 'race', members: readonly Routine[]): object {
  return leaf({ kind, description: `${kind}() of the tasks below`, children: members.map(({ value }) => value) });
}

function leaf(meaning: WaitMeaning): object {
  const item = {};
  meanings.set(item, meaning);
  return item;
}

/** A function sees the variables of the closures beside it too. */
function variableOf(fn: Value, name: string): Value | undefined {
  return fn.mayUse(name) ? fn.object(name) : undefined;
}

function objectsIn(list: Value | undefined): Value[] {
  return (
    list?.members().filter((member: Member): member is Value => typeof member === 'object' && member !== null) ?? []
  );
}
