import fc from 'fast-check';

const PAUSES = [
  'await null;',
  'await Promise.resolve();',
  'await turn();',
  'await tick();',
  'await { then: (go) => go() };',
];
const COMBINATORS = ['all', 'allSettled', 'any', 'race'];

const { work } = fc.letrec((tie) => {
  const size = { maxDepth: 5, depthIdentifier: 'work' };
  const few = (item) => fc.array(item, { maxLength: 2 });
  const shape = (type, fields) => fc.record({ type: fc.constant(type), ...fields });
  const call = shape('call', {
    pauses: few(fc.constantFrom(...PAUSES)),
    spawns: fc.option(tie('call'), { ...size, freq: 2 }),
    ending: fc.constantFrom('await', 'await', 'late await', 'return', 'return await'),
    style: fc.constantFrom('function', 'method', 'arrow'),
    inner: tie('work'),
  });
  const leaf = fc.oneof(
    { weight: 3, arbitrary: shape('gate', {}) },
    shape('done', {}),
    shape('shared', { index: fc.nat(1) }),
  );
  return {
    call,
    work: fc.oneof(
      size,
      leaf,
      { weight: 4, arbitrary: call },
      shape('then', { inCallback: fc.boolean(), inner: tie('work') }),
      shape('thenable', { inner: tie('call') }),
      shape('generator', { yields: fc.nat(2), inner: tie('work') }),
      shape('recursion', { depth: fc.integer({ min: 1, max: 12 }), pauses: fc.boolean(), inner: tie('work') }),
      shape('lost race', { loser: tie('call') }),
      {
        weight: 2,
        arbitrary: shape('combinator', {
          name: fc.constantFrom(...COMBINATORS),
          times: fc.integer({ min: 1, max: 2 }),
          members: fc.array(tie('work'), { minLength: 1, maxLength: 3 }),
        }),
      },
    ),
  };
});

/**
 * Programs whose wait graph is known by construction: `{ source, roots }`.
 * `source` is an ES module whose `start({ log, turn, tick, gate })` starts the work; `run-programs.mjs` supplies those.
 * `roots` are the calls that nothing awaits, as nodes that `describeGraph` in `wait-tree.mjs` reads.
 */
export const randomProgram = fc.array(work, { minLength: 1, maxLength: 3 }).map((works) => new Program(works).result);

/** Each `#write` adds a function that does the work, and returns its name and a way to build its part of the graph. */
class Program {
  #lines = [];
  #roots = [];
  #shared = [];

  constructor(works) {
    const asCall = (inner) => ({ type: 'call', pauses: [], spawns: null, ending: 'await', style: 'function', inner });
    const shared = [0, 1].map(() => this.#write(asCall({ type: 'gate' })));
    const tops = works.map((inner) => this.#write(asCall(inner)));
    this.#add('let log, turn, tick, gate, shared;', 'export function start(tools) {');
    this.#add(
      '  ({ log, turn, tick, gate } = tools);',
      `  shared = [${shared.map(({ name }) => `${name}()`).join(', ')}];`,
    );
    this.#add(...tops.map(({ name }) => `  ${name}();`), '}');
    this.#shared = shared.map(({ build }) => build());
    const started = tops.map(({ build }) => build());
    const roots = [...this.#shared, ...started, ...this.#roots].filter(Boolean);
    this.result = { source: this.#lines.join('\n'), roots, [fc.toStringMethod]: () => this.#lines.join('\n') };
  }

  /** Returns the number of the last line that it added. */
  #add(...lines) {
    return this.#lines.push(...lines);
  }

  #name() {
    return `f${this.#lines.length + 1}`;
  }

  #write(work) {
    const inner = work.inner && this.#write(work.inner);
    if (work.type === 'call') return this.#call(work, inner);
    if (work.type === 'combinator') return this.#combinator(work);
    const loser = work.loser && this.#write(work.loser);
    const name = this.#name();
    const plain = (expression) => this.#add(`function ${name}() { return ${expression}; }`);
    switch (work.type) {
      case 'gate':
        plain('gate()');
        return { name, build: () => ({ leaf: 'promise' }) };
      case 'done':
        plain('turn()');
        return { name, build: () => null };
      case 'shared':
        plain(`shared[${work.index}]`);
        return { name, build: () => this.#shared[work.index] };
      case 'lost race':
        plain(`Promise.race([${loser.name}(), turn()])`);
        return { name, build: () => void this.#roots.push(loser.build()) };
      case 'then': {
        if (work.inCallback) return (plain(`turn().then(() => ${inner.name}())`), { name, build: inner.build });
        const line = plain(`${inner.name}().then(() => log('${name}'))`);
        return { name, build: () => step('then', line, inner.build()) };
      }
      case 'thenable': {
        const line = plain(`Promise.resolve({ then(done, failed) { ${inner.name}().then(done, failed); } })`);
        return { name, build: () => step('then', line, inner.build()) };
      }
      case 'generator': {
        this.#add(`async function* ${name}Values() {`, ...Array(work.yields).fill('  yield 1;'));
        const waits = this.#add(`  await ${inner.name}();`);
        const loops = this.#add('}', `async function ${name}() {`, `  for await (const n of ${name}Values()) log(n);`);
        this.#add('}');
        return { name, build: () => step('await', loops, step('await', waits, inner.build())) };
      }
      default: {
        this.#add(`async function ${name}(depth = ${work.depth}) {`, work.pauses ? '  await null;' : '');
        const bottom = this.#add(`  if (depth === 0) await ${inner.name}();`);
        const above = this.#add(`  else await ${name}(depth - 1);`);
        this.#add('}');
        const wrap = (node) => step('await', above, node);
        return {
          name,
          build: () => Array.from({ length: work.depth }).reduce(wrap, step('await', bottom, inner.build())),
        };
      }
    }
  }

  #call({ pauses, spawns, ending, style }, inner) {
    const spawned = spawns && this.#write(spawns);
    const name = this.#name();
    const [opening, closing] = {
      function: [`async function ${name}() {`, '}'],
      arrow: [`const ${name} = async () => {`, '};'],
      method: [`class C${name} { async run() {`, `} } const ${name} = () => new C${name}().run();`],
    }[style];
    const start = this.#add(opening);
    this.#add(...pauses.map((pause, index) => `  ${pause} log('${name}.${index}');`));
    if (spawned) this.#add(`  void ${spawned.name}();`);
    if (ending === 'late await') this.#add(`  const early = ${inner.name}();`, '  await turn();');
    const line = this.#add(ending === 'late await' ? '  await early;' : `  ${ending} ${inner.name}();`);
    this.#add(`  log('${name} ends');`, closing);
    const build = () => {
      const node = ending === 'return' ? step('return', start, inner.build()) : step('await', line, inner.build());
      const child = spawned?.build();
      if (child) this.#roots.push(child);
      return node;
    };
    return { name, build };
  }

  #combinator({ name: combinator, times, members }) {
    // A member that finishes would end a race, which is a shape of its own.
    const isRace = combinator === 'race' || combinator === 'any';
    const written = members.map((member) => this.#write(isRace && !staysPending(member) ? { type: 'gate' } : member));
    const all = Array(times).fill(written).flat();
    const name = this.#name();
    this.#add(
      `function ${name}() { return Promise.${combinator}([${all.map((each) => `${each.name}()`).join(', ')}]); }`,
    );
    const build = () => {
      const pending = all.map((member) => member.build()).filter(Boolean);
      return pending.length > 0 ? { leaf: combinator, members: [...new Set(pending)] } : null;
    };
    return { name, build };
  }
}

/** A frame that waits on `target`, or nothing when the target finishes. */
function step(kind, line, target) {
  return target ? { frame: `${kind}:${line}`, target } : null;
}

function staysPending(work) {
  if (work.type === 'combinator') return work.name === 'race' || work.name === 'any' || work.members.some(staysPending);
  return work.inner ? staysPending(work.inner) : work.type === 'gate' || work.type === 'shared';
}
