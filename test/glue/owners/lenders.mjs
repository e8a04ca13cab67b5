/** Hand-written pools and locks, as source text. No glue knows any of them. */
export const LENDERS = `
class SetPool {
  #free = []; #used = new Set(); #waiters = []; #max;
  constructor(max) { this.#max = max; for (let id = 0; id < max; id++) this.#free.push({ id }); }
  acquire() {
    const item = this.#free.pop();
    if (!item) return new Promise((resolve) => this.#waiters.push({ resolve }));
    this.#used.add(item);
    return Promise.resolve(item);
  }
  release(item) {
    if (this.#waiters.length > 0) return this.#waiters.shift().resolve(item);
    this.#used.delete(item);
    this.#free.push(item);
  }
}
class Connection {}
class ListPool {
  constructor(max) { this.options = { max }; this.connections = []; this.idle = []; this.queue = { head: null, tail: null }; }
  acquire() {
    return new Promise((resolve, reject) => {
      if (this.idle.length > 0) return resolve(this.idle.pop().connection);
      if (this.connections.length < this.options.max) return resolve(this.connections[this.connections.push(new Connection()) - 1]);
      const node = { value: [resolve, reject], next: null };
      if (this.queue.head) this.queue.tail.next = node;
      else this.queue.head = node;
      this.queue.tail = node;
    });
  }
  release(connection) {
    const { head } = this.queue;
    if (!head) return void this.idle.push({ connection });
    this.queue.head = head.next;
    if (!head.next) this.queue.tail = null;
    head.value[0](connection);
  }
}
function closurePool(limit) {
  const available = Array.from({ length: limit }, () => new Connection());
  const borrowed = new Map();
  const backlog = new Set();
  const lend = (connection) => (borrowed.set(connection, { resource: connection }), connection);
  return {
    acquire: () => (borrowed.size < limit ? Promise.resolve(lend(available.pop())) : new Promise((resolve) => backlog.add(() => resolve(lend(available.pop()))))),
    release(connection) {
      borrowed.delete(connection);
      available.push(connection);
      const [next] = backlog;
      if (next) backlog.delete(next), next();
    },
  };
}
class Semaphore {
  waiters = [];
  constructor(permits) { this.permits = permits; }
  async acquire() {
    if (this.permits > 0) this.permits--;
    else await new Promise((resolve) => this.waiters.push(resolve));
    let released = false;
    return () => {
      released = true;
      if (this.waiters.length > 0) this.waiters.shift()();
      else this.permits++;
    };
  }
  release(giveBack) { giveBack(); }
}
`;
