// Run it with: node --import tsx examples/generators/app.ts
import 'core-js/actual/disposable-stack/index.js'; // Node 24 and later have it built in.
import { extract } from 'taskscope';

/** Makes a resource of a generator: it runs up to its `yield` now, and on from there when it is disposed of. */
function opened(generator: Generator<void>) {
  generator.next();
  return {
    [Symbol.dispose]: () => void generator.next(),
    [Symbol.for('taskscope.unwrap')]: () => generator,
  };
}

function* connection(open: Set<string>) {
  open.add('connection');
  yield;
  open.delete('connection');
}

function* transaction(open: Set<string>) {
  using _link = opened(connection(open));
  yield;
}

function* lock(open: Set<string>, name: string) {
  open.add(name);
  yield;
  open.delete(name);
}

function* readRows(open: Set<string>) {
  using cleanup = new DisposableStack();
  cleanup.use(opened(lock(open, 'rows')));
  cleanup.defer(() => console.log('done with the rows'));
  yield 'first row';
  yield 'second row';
}

function* report(open: Set<string>) {
  using _work = opened(transaction(open));
  using _guard = opened(lock(open, 'report'));
  yield* readRows(open);
}

const rows = report(new Set());
rows.next();
console.log(extract(rows).format());
