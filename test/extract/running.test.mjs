import { expect, test } from 'vitest';
import { run, runCompiled, USING_FORMS } from './programs.mjs';

test('a running async call goes on in what it has called, with the tracker and with the heap', async () => {
  const source = `
    let outer;
    function look(options) {
      return outline(extract(outer, options)); // look
    }
    async function begun(options) {
      print(look(options)); // begun
    }
    function helper(options) {
      void begun(options); // helper
    }
    async function work(options) {
      await settle();
      helper(options); // work
    }
    async function main(options) {
      await work(options); // main
    }`;
  const expected = ['main @main', 'work @work', 'helper @helper', 'begun @begun', 'look @look', '-> running'];
  expect(await run(`track();${source} outer = main();`)).toEqual(expected);
  expect(await run(`${source} outer = main({ deep: true });`)).toEqual(expected);
});

test.each(USING_FORMS)(
  'a synchronous using is exiting while its disposer runs, and has its object (%s)',
  async (form) => {
    const seen = await runCompiled(
      form,
      `
    const seen = {};
    function look(name, outer, deep) {
      const [{ contexts }] = extractSince(outer, { deep }).frames;
      seen[name] = contexts.map((each) => [each.variableName, each.isExiting && 'exiting', each.object?.name].filter(Boolean).join(' '));
    }
    class Lock {
      constructor(name, onExit) { Object.assign(this, { name, onExit }); }
      [Symbol.dispose]() { this.onExit?.(); }
    }
    const file = (onExit) => ({ [Symbol.dispose]() { onExit?.(); } });
    function only() {
      using lock = new Lock('L', () => look('only', only));
    }
    function several() {
      using first = new Lock('A');
      using second = new Lock('B', () => look('told apart', several, true));
      using third = file(() => look('by its maker', several));
      look('inside', several, true);
    }
    only();
    several();
    print(seen);`,
    );
    expect(seen).toEqual({
      only: ['lock exiting'],
      inside: ['first A', 'second B', 'third'],
      'by its maker': ['first', 'second', 'third exiting'],
      'told apart': ['first A', 'second exiting B'],
    });
  },
);

test('a running generator has the stack behind its loop, while another thread has a session with the inspector', async () => {
  const lines = await run(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const source = \`
      const session = new (require('node:inspector').Session)();
      session.connectToMainThread();
      const { parentPort } = require('node:worker_threads');
      parentPort.once('message', () => (session.disconnect(), setTimeout(() => {}, 50)));
      session.post('Runtime.enable', () => parentPort.postMessage(0));\`;
    const other = new Worker(source, { eval: true });
    await once(other, 'message');
    function* rows() {
      yield 1; // rows
    }
    function* report(source) {
      for (const row of source) { // loop
        print(outline(extract(generator))); // report
      }
    }
    const generator = report(rows());
    generator.next();
    other.postMessage(0);`);
  expect(lines).toEqual(['report @report', '  for-of row @loop', '    rows @rows', '-> running']);
});

test('a worker gives the calls that it is running, or else its task, or that it has ended', async () => {
  const files = {
    'worker.mjs': `
      import { parentPort, workerData } from 'node:worker_threads';
      import { track } from 'taskscope';
      function block() {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); // block
      }
      async function serve() {
        await new Promise((resolve) => parentPort.once('message', resolve)); // serve
      }
      if (workerData === 'waits') track();
      setImmediate(() => {
        void serve();
        parentPort.postMessage(0);
        if (workerData === 'blocks') block();
      });`,
  };
  const [blocked, waiting, ended] = await run(
    `
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const workers = ['blocks', 'waits'].map((workerData) => new Worker('./worker.mjs', { workerData }));
    await Promise.all(workers.map((worker) => once(worker, 'message')));
    const stacks = workers.map((worker) => extract(worker));
    await Promise.all(workers.map((worker) => worker.terminate()));
    print([...stacks, extract(workers[0])].map(outline));`,
    { files },
  );
  expect(blocked.at(-1)).toBe('block @block');
  expect(waiting[0]).toBe('serve @serve');
  expect(ended).toEqual(['-> finished']);
});
