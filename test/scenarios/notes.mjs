import { readFileSync } from 'node:fs';

/** What the comments of one scenario expect. README.md has their grammar. */
export class Notes {
  #file;
  #text;
  #labels;

  constructor(file) {
    this.#file = file;
    this.#text = readFileSync(file, 'utf8');
    this.modes = /^\/\/ modes: (.+)$/m.exec(this.#text)[1].split(' ');
    this.#labels = this.#text.split('\n').flatMap((text, index) => {
      const { mark, name, count = 1 } = /\/\/ (?<mark>[#@])(?<name>\w+)( x(?<count>\d+))?$/.exec(text)?.groups ?? {};
      return mark ? { name, line: index + 1, awaits: mark === '#' ? Number(count) : 0 } : [];
    });
  }

  /** The notes for `mode` that the outcome, `{ dump, code }`, breaks. */
  brokenBy(outcome, mode) {
    const notes = [...this.#text.matchAll(/^\/\/ expect(?:\[(\w+)\])?: (.+)$/gm)];
    const broken = notes.filter(([, only = mode, note]) => only === mode && !this.#holds(note.split(' '), outcome));
    const awaits = outcome.dump.stacks.flatMap(({ frames }) => frames.filter(({ kind }) => kind === 'await'));
    const found = String(this.#linesOf(awaits).sort((a, b) => a - b));
    const wanted = String(this.#labels.flatMap(({ line, awaits: count }) => Array(count).fill(line)));
    return [...broken.map(([text]) => text), ...(found === wanted ? [] : [`awaits on lines ${found}, not ${wanted}`])];
  }

  #holds([verb, ...words], outcome) {
    const { stacks, findings } = outcome.dump;
    const [subject, object, agent] = words;
    const stackOf = (id) => stacks.find((stack) => stack.id === id);
    const forSubject = (test) => {
      const holders = stacks.filter(({ frames }) => this.#passes(frames, subject));
      return holders.length > 0 && holders.every(test);
    };
    const lists = ({ stackIds }) =>
      stackIds.map(stackOf).some(({ frames, leaf }) => this.#passes([...frames, ...(leaf?.origin ?? [])], object));
    const checks = {
      no: () => !this.#holds(words, outcome),
      quiet: () => stacks.length + findings.length === 0,
      exit: () => String(outcome.code) === subject,
      leaf: () => forSubject(({ leaf }) => leaf?.kind === object),
      says: () => forSubject(({ leaf }) => leaf?.description.match(object)),
      made: () => forSubject(({ leaf }) => this.#passes(leaf?.origin, object)),
      origin: () => forSubject(({ origin }) => this.#passes(origin, object)),
      spawned: () => forSubject(({ spawnedBy }) => this.#passes(stackOf(spawnedBy)?.frames, agent)),
      finding: () => findings.some((each) => subject.split('|').includes(each.kind) && (!object || lists(each))),
      path: () => this.#hasPath(words, stacks, stackOf),
    };
    return checks[verb]();
  }

  #hasPath(words, stacks, stackOf) {
    const lines = [];
    for (const word of words.filter((each) => each !== '>')) {
      lines.push(...(/^x\d+$/.test(word) ? Array(word.slice(1) - 1).fill(lines.at(-1)) : [this.#lineOf(word)]));
    }
    const routesFrom = (stack, above) => {
      const own = this.#linesOf(stack.frames.filter(({ kind, line }) => kind === 'await' || lines.includes(line)));
      const below = (stack.leaf?.waitsOn ?? []).map(stackOf).filter((next) => !above.includes(next));
      const tails = below.flatMap((next) => routesFrom(next, [...above, next]));
      return [[], ...tails].map((tail) => [...own, ...tail]);
    };
    return stacks.some((stack) =>
      routesFrom(stack, [stack]).some((route) => `,${route.join()},`.includes(`,${lines.join()},`)),
    );
  }

  #passes(frames, name) {
    return this.#linesOf(frames ?? []).includes(this.#lineOf(name));
  }

  #linesOf(frames) {
    return frames.filter(({ file }) => file === this.#file).map(({ line }) => line);
  }

  #lineOf(name) {
    return this.#labels.find((label) => label.name === name).line;
  }
}
