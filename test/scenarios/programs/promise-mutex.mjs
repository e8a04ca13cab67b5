// A lock that is a chain of promises is taken again by the task that holds it.
// modes: full attach
// expect: finding deadlock inner
// expect: finding deadlock outer
class Mutex {
  tail = Promise.resolve();
  run(action) {
    const result = this.tail.then(action);
    this.tail = result.catch(() => {});
    return result;
  }
}
const mutex = (globalThis.mutex = new Mutex());
async function inner() {
  await mutex.run(async () => {}); // #inner
}
async function outer() {
  await mutex.run(inner); // #outer
}
outer();
setInterval(() => {}, 60_000);
console.log('ready');
