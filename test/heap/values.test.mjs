import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';

const PROGRAM = `import { registerGlue, snapshot, track } from 'taskscope';
track();
let calls = 0;
const counter = (step) => () => step;
class Sample extends Map {
  #hidden = 7;
  [Symbol('kPath')] = '/a';
  flag = false; nothing = null; ratio = 2.5; joined = 'a joined string of ' + process.argv.length + ' parts';
  list = [{}, 'two', 3]; emptied = [{}]; set = new Set([{}, {}]); next = counter(5);
  proxy = new Proxy({}, { get: () => calls++, getOwnPropertyDescriptor: () => void calls++, ownKeys: () => (calls++, []) });
  get path() { return calls++; }
  get costly() { return calls++; }
}
const sample = new Sample([['key', new Sample()]]);
sample.emptied.pop();
const promise = Object.assign(new Promise((resolve) => (globalThis.keep = () => [resolve, sample])), { sample });
(async () => await promise)();
let seen;
registerGlue({ name: 'probe', describeLeaf(wait) {
  if (wait.promise !== promise) return;
  const value = wait.view(promise).object('sample');
  value.object('proxy')?.keys();
  value.read('proxy', 'any');
  seen = {
    kind: [value.type, value.className, value.package, value.size, value.get('key') === value.members()[0]],
    fields: [value.number('#hidden'), value.string('path'), value.boolean('flag'), value.number('ratio'), value.string('joined')],
    states: ['nothing', 'missing', 'costly'].map((key) => value.read(key).state),
    sizes: ['list', 'emptied', 'set'].map((key) => value.object(key).size),
    members: value.object('list').members().slice(1),
    closure: value.number('next', 'step'),
    keys: value.keys().filter((key) => /^[#@]/.test(key)).sort(),
    name: value.name ?? null,
  };
} });
setImmediate(() => {
  const [live, heap] = [false, true].map((deep) => (snapshot({ deep }), seen));
  console.log(JSON.stringify({ live, heap, calls }));
});`;

test("a live object and a snapshot's node read alike, and no getter or trap runs", async () => {
  const { live, heap, calls } = await evaluate(PROGRAM);
  const expected = {
    kind: ['object', 'Sample', null, 1, true],
    fields: [7, '/a', false, 2.5, 'a joined string of 2 parts'],
    states: ['present', 'absent', 'unknown'],
    sizes: [3, 0, 2],
    members: ['two', 3],
    closure: 5,
    keys: ['#hidden', '@kPath'],
  };
  expect(live).toEqual({ ...expected, name: null });
  expect(heap).toEqual({ ...expected, name: 'sample' });
  expect(calls).toBe(0);
});
