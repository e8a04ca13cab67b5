import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { resultOf, tasksIn } from './scheduler.mjs';

test('a listed task has its frames, a lasting id and the call that it waits on, and folds with its like', async () => {
  const source = `
    import './glue.mjs';
    async function query() { await forever(); }
    function* load() {
      yield query(); // load
    }
    function* worker() { yield* load(); }
    function* boss(task) { yield task; }
    const tasks = [spawn(worker), spawn(worker), spawn(worker)];
    spawn(boss, tasks[0]);
    spawn(function* finished() {});
    registerGlue({ name: 'twice', tasks: () => [tasks[1], tasks[1].generator, undefined] });
    await turn();
    const [first, second] = [snapshot(), snapshot({ deep: true })];
    done({ first, second, text: first.format() });`;
  const { first, second, text } = await resultOf(source);
  const { all, one, names, line } = tasksIn(first, source);
  expect(names.sort()).toEqual(['boss', 'worker load query', 'worker load query', 'worker load query']);
  const [joined] = all('worker load query').filter(({ id }) => one('boss').leaf.waitsOn.includes(id));
  expect(joined.frames[1]).toMatchObject({ kind: 'yield', line: line('load') });
  expect(joined.leaf.kind).toBe('timer');
  expect(text).toContain('2 tasks');
  expect(text).not.toContain('scheduler.mjs:18');
  const ids = (dump) => dump.stacks.filter(({ frames }) => frames.length > 0).map(({ id }) => id);
  expect(ids(second)).toEqual(ids(first));
  expect(first.findings).toEqual([]);
});

test('tasks that hold what the other wants are a deadlock, and so are tasks that join each other', async () => {
  const source = `
    import './glue.mjs';
    const [a, b] = [new Lock(), new Lock()];
    function* left() { yield a; yield turn(); yield b; }
    function* right() { yield b; yield turn(); yield a; }
    function* ping() { yield turn(); yield others.pong; }
    function* pong() { yield turn(); yield others.ping; }
    const others = { left: spawn(left), right: spawn(right), ping: spawn(ping), pong: spawn(pong) };
    await turn();
    await turn();
    done({ dump: snapshot(), extracted: extract(others.left).format() });`;
  const { dump, extracted } = await resultOf(source);
  const { one } = tasksIn(dump, source);
  expect(dump.stacks.flatMap(({ error }) => error ?? [])).toEqual([]);
  expect(one('left').leaf).toMatchObject({ kind: 'lock', waitsOn: [one('right').id] });
  const ring = (...names) => ['deadlock', new Set(names.map((name) => one(name).id))];
  expect(new Set(dump.findings.map(({ kind, stackIds }) => [kind, new Set(stackIds)]))).toEqual(
    new Set([ring('left', 'right'), ring('ping', 'pong')]),
  );
  expect(extracted).toMatch(/left.*a lock.*right/s);
});

test('waitsOn and children take a wrapper, a generator and a bare promise, and only waitsOn makes a deadlock', async () => {
  const result = await resultOf(`
    function* paused() { yield; }
    async function job() { await forever(); }
    const generator = paused();
    generator.next();
    const work = job();
    const items = [{ [Symbol.for('taskscope.unwrap')]: () => work }, generator, new Promise(() => {}), Promise.resolve()];
    const gates = new Map();
    const gate = (meaning) => { const promise = new Promise((resolve) => setTimeout(resolve, 600_000)); gates.set(promise, meaning); return promise; };
    registerGlue({ name: 'gates', describeLeaf: ({ promise }) => gates.get(promise)?.() });
    async function waiter() { await gate(() => ({ description: 'holders', waitsOn: items })); }
    async function parent() { await gate(() => ({ description: 'a group', children: [...items, inner] })); }
    async function child() { await turn(); await outer; }
    const [held, outer, inner] = [waiter(), parent(), child()];
    await turn();
    await turn();
    const taken = snapshot();
    const find = (name) => taken.stacks.find((stack) => names(stack) === name);
    done({ extracted: tree(extract(held)), listed: tree(find('waiter')), findings: taken.findings,
      children: find('child parent').leaf.waitsOn.length, all: taken.stacks.map(names).filter(Boolean).sort() });`);
  expect(result.extracted).toEqual({ waiter: ['job', 'paused', ''] });
  expect(result.listed).toEqual(result.extracted);
  expect(result.children).toBe(3);
  expect(result.all).toEqual(['child parent', 'job', 'paused', 'waiter']);
  expect(result.findings).toEqual([]);
});

test('a scope shows the tasks that it owns, in an async call and in a generator', async () => {
  const result = await resultOf(
    `
    class Nursery {
      tasks = [];
      [Symbol.dispose ?? Symbol.for('Symbol.dispose')]() {}
    }
    registerGlue({ name: 'nurseries', elaborateContext: ({ object }) => (object instanceof Nursery ? { children: object.tasks } : undefined) });
    async function leaf() { await forever(); }
    async function branch() {
      using inner = new Nursery();
      inner.tasks.push(early[0]);
      await forever();
    }
    const early = [leaf(), leaf()];
    const middle = branch();
    async function main() {
      using outer = new Nursery();
      outer.tasks.push(middle);
      await forever();
    }
    function* supervisor() {
      using group = new Nursery();
      group.tasks.push(early[1]);
      yield;
    }
    const [promise, generator] = [main(), supervisor()];
    generator.next();
    await turn();
    const [ofCall, ofGenerator] = [extract(promise), extract(generator)];
    const deep = snapshot({ deep: true }).stacks.find((stack) => names(stack) === 'main');
    done({ trees: [ofCall, ofGenerator, deep].map(tree), text: ofCall.format(), alone: tree(extract(generator, { children: false })),
      keeps: 'object' in deep.frames[0].contexts[0] });`,
    (text) => transformSync(text, { target: 'es2022', sourcemap: 'inline', sourcefile: 'app.ts', loader: 'ts' }).code,
  );
  const nested = { main: [{ branch: ['leaf'] }] };
  expect(result.trees).toEqual([nested, { supervisor: ['leaf'] }, nested]);
  expect(result.text).toMatch(/owned by outer \(line \d+\).*owned by inner/s);
  expect(result).toMatchObject({ alone: 'supervisor', keeps: false });
});

test('continueWith takes the place of what a frame calls, and can go by the variables of each call', async () => {
  const result = await resultOf(`
    const start = (generator) => (generator.next(), generator);
    function* plumbing() { yield; }
    function* relay(target) { yield* plumbing(); }
    function* one() { yield; }
    function* two() { yield; }
    async function poll() { await forever(); }
    async function remote(target) { await poll(); }
    async function caller(target) { await remote(target); }
    function* loop() { yield; }
    const [first, second, looping] = [start(one()), start(two()), start(loop())];
    const relays = [start(relay(first)), start(relay(second))];
    const call = caller(start(one()));
    const fixed = start(two());
    function runner() { return inner(); }
    function inner() { return extract(new StackSlice({ outer: runner })); }
    import { StackSlice } from 'taskscope';
    customize(runner, { elaborate: () => ({ continueWith: fixed }) });
    registerGlue({
      name: 'relays',
      tasks: () => relays,
      elaborateFrame({ functionName }, call) {
        if (functionName === 'loop') return { continueWith: looping };
        return ['relay', 'remote'].includes(functionName) ? { continueWith: call.variables?.object('target') } : undefined;
      },
    });
    await turn();
    done({ extracted: [...relays, call].map((item) => names(extract(item))), sliced: names(runner()), circle: extract(looping).error,
      listed: snapshot({ deep: true }).stacks.map(names).filter((each) => /relay|remote|poll|plumbing/.test(each)).sort() });`);
  expect(result.extracted).toEqual(['relay one', 'relay two', 'caller remote one']);
  expect(result.sliced).toBe('runner two');
  expect(result.circle).toContain('circle');
  expect(result.listed).toEqual(expect.arrayContaining(['caller remote one', 'relay one', 'relay two']));
  expect(result.listed).not.toContain('poll');
});

test('a task has its name and what it spawned, and faulty glue costs only its own tasks', async () => {
  const result = await resultOf(`
    function* idle() { yield; }
    async function* feed() { await forever(); yield; }
    const [parent, child, stream] = [idle(), idle(), feed()];
    for (const each of [parent, child, stream]) each.next();
    registerGlue({ name: 'throws', tasks() { throw new Error('no list'); } });
    registerGlue({ name: 'number', tasks: () => 5 });
    registerGlue({ name: 'endless', *tasks() { for (;;) yield parent; } });
    registerGlue({
      name: 'family',
      tasks: () => [parent, stream],
      describeTask: (item) => (item === parent ? { name: 'parent', spawned: [child] } : item === child ? { spawned: [parent] } : undefined),
    });
    await turn();
    const { stacks } = snapshot();
    done({ errors: stacks.flatMap(({ error }) => error ?? []), feeds: stacks.filter((stack) => names(stack) === 'feed').map(({ leaf }) => leaf.kind),
      trees: [stacks.find(({ name }) => name === 'parent'), extract(parent)].map(tree) });`);
  expect(result.trees).toEqual([{ idle: ['idle'] }, { idle: ['idle'] }]);
  expect(result.feeds).toEqual(['timer']);
  expect(result.errors.sort()).toEqual([
    'The glue "endless" failed: Expected tasks() to end, but it gave over a million items',
    'The glue "number" failed: Expected tasks() to give a list of items, but got number',
    'The glue "throws" failed: no list',
  ]);
});

test('a tree may be deep, and its items may be made anew each time that glue is asked', async () => {
  const result = await resultOf(`
    const gate = new Promise((resolve) => setTimeout(resolve, 600_000));
    async function main() { await gate; }
    function* paused() { yield; }
    async function query() { await forever(); }
    const [generator, work] = [paused(), query()];
    generator.next();
    const levels = Array.from({ length: 5000 }, (_, level) => ({ level }));
    registerGlue({
      name: 'fresh',
      tasks: () => [levels[0], [generator, work]],
      describeTask: ({ level }) => (level === undefined ? undefined : { spawned: [levels[level + 1]] }),
      describeLeaf: ({ promise, item }) =>
        promise === gate ? { description: 'jobs', children: new Set([{ job: 1 }, { job: 2 }]) } : item?.job && { description: 'job ' + item.job },
    });
    main();
    await turn();
    const { stacks } = snapshot();
    done({ jobs: stacks.map(({ leaf }) => leaf.description).filter((text) => text.startsWith('job ')),
      spawned: stacks.filter(({ spawnedBy, leaf }) => spawnedBy && leaf.kind === 'value').length, names: stacks.map(names).filter(Boolean).sort() });`);
  expect(result).toEqual({ jobs: ['job 1', 'job 2'], spawned: 4999, names: ['main', 'paused query'] });
});
