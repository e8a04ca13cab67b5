import type { Debugger } from 'node:inspector';
import { performance } from 'node:perf_hooks';
import { parentPort } from 'node:worker_threads';
import { readGenerator, scopesOf } from '../../engine/generator.js';
import { factsOfHandle, threadPoolSize, timersClock } from '../../engine/host.js';
import { withInspector, type Inspector } from '../../engine/inspector.js';
import { dataProperty, preview, symbolProperty } from '../../engine/preview.js';
import type { HandleFacts } from '../../model/host.js';
import type { Site } from '../../model/site.js';
import { activeHandles } from './handles.js';
import { heapIdsOf, objectsByIds, type Family } from './objects.js';
import { awaitSitesOf } from './probe.js';

/** What a snapshot does not say, and the thread that it was taken of can. Every number is the id of an object. */
export interface Questions {
  /** Each suspended async function or async generator, and the handler that would resume it. */
  readonly awaits: readonly (readonly [generator: number, handler: number])[];
  /** Generators whose state and place are wanted. */
  readonly generators: readonly number[];
  /** Promises that may have settled. */
  readonly promises: readonly number[];
  readonly handles: readonly number[];
  /** Objects, each with the keys of the fields whose text is wanted. */
  readonly texts: readonly (readonly [object: number, keys: readonly string[]])[];
  /** Async functions and generators whose variables are wanted, the most wanted first. */
  readonly locals: readonly number[];
}

/** Plain data, by the id of the object. What could not be found in time is left out. */
export interface Answers {
  /** Null for a generator that has not started, or has finished. */
  readonly places: Record<number, { readonly site: Site; readonly isDelegating?: boolean } | null>;
  readonly settled: number[];
  readonly handles: Record<number, HandleFacts | undefined>;
  readonly texts: Record<number, readonly (readonly [key: string, text: string])[]>;
  /** The timers' clock. */
  readonly now: number | undefined;
  readonly process: number;
  readonly parentPort: number | undefined;
  readonly poolSize: number | undefined;
  readonly locals: Record<number, Record<string, string>>;
}

/** The time for each kind of question. It counts only where objects must be fetched one by one. */
const BUDGET_MS = 5000;

const parentOf = (object: object): object | null => Reflect.getPrototypeOf(object);
const ALIKE: Family = { prototypeOf: parentOf };
const HANDLERS: Family = {
  usualPrototype: Function.prototype,
  prototypeOf: parentOf,
  mayBeWanted: (fn) =>
    typeof fn === 'function' && Function.prototype.toString.call(fn).endsWith('() { [native code] }'),
};
// A sweep from a plain object meets every object, which are too many to ask each for its id.
const MARKS = ['origin', '_events', 'oncomplete'];
const NAMED: Family = {
  prototypeOf: parentOf,
  mayBeWanted: (object) => MARKS.some((key) => dataProperty(object, key) !== undefined),
};
// Each generator function has a prototype of its own, below the one that all share.
const GENERATORS: Family = { prototypeOf: (generator) => parentOf(parentOf(generator) ?? generator) };

/**
 * Answers in the thread itself, which must not have run since the snapshot.
 * No inspector session may have closed since then either, because V8 then forgets its ids.
 * `onGenerators` is given the generators that were found, by their ids.
 */
export function survey(
  inspector: Inspector,
  questions: Questions,
  onGenerators?: (found: ReadonlyMap<number, object>) => void,
): Answers {
  const fetch = (ids: readonly number[], family: Family): Map<number, object> =>
    objectsByIds(inspector, ids, family, performance.now() + BUDGET_MS);
  const active = activeHandles();
  const [own = 0, ...activeIds] = heapIdsOf(inspector, [process, ...active]);
  const answers: Answers = {
    places: {},
    settled: [],
    handles: {},
    texts: {},
    locals: {},
    now: timersClock(),
    process: own,
    parentPort: parentPort ? heapIdsOf(inspector, [parentPort])[0] : undefined,
    poolSize: threadPoolSize(),
  };

  const handlers = fetch(
    questions.awaits.map(([, handler]) => handler),
    HANDLERS,
  );
  const found = questions.awaits.filter(([, handler]) => handlers.has(handler));
  for (const [index, site] of awaitSitesOf(found.map(([, handler]) => handlers.get(handler)!)).entries()) {
    if (site) answers.places[found[index]![0]] = { site };
  }
  for (const [id, promise] of fetch(questions.promises, ALIKE)) {
    if (internal(inspector, promise, 'PromiseState') !== 'pending') answers.settled.push(id);
  }
  for (const [index, id] of activeIds.entries()) answers.handles[id] = factsOfHandle(active[index]!);
  const others = questions.handles.filter((id) => !answers.handles[id]);
  for (const [id, handle] of fetch(others, ALIKE)) answers.handles[id] = factsOfHandle(handle);
  const keys = new Map(questions.texts);
  for (const [id, object] of fetch([...keys.keys()], NAMED)) answers.texts[id] = textsOf(object, keys.get(id)!);
  const generators = fetch(questions.generators, GENERATORS);
  onGenerators?.(generators);
  for (const [id, call] of fetch(questions.locals, { ...GENERATORS, likely: [...generators.values()] })) {
    answers.locals[id] = localsOf(inspector, call);
  }
  // Last, because it opens and closes sessions of its own.
  placeGenerators(inspector, generators, answers.places);
  return answers;
}

/** The same, in a session of its own. `attach` sends this module to the thread, and calls it. */
export function surveyThisThread(questions: Questions): Answers {
  return withInspector((inspector) => survey(inspector, questions));
}

function placeGenerators(inspector: Inspector, generators: Map<number, object>, places: Answers['places']): void {
  const known = new Map<string, Answers['places'][number]>();
  for (const [id, generator] of generators) {
    const location = internal(inspector, generator, 'GeneratorLocation') as Debugger.Location | undefined;
    const key = `${String(internal(inspector, generator, 'GeneratorState'))} ${JSON.stringify(location)}`;
    try {
      if (!known.has(key)) {
        const { state, site, isDelegating } = readGenerator(generator);
        known.set(key, state === 'suspended' ? { site, isDelegating } : null);
      }
      places[id] = known.get(key) ?? null;
    } catch {
      // Its place stays unknown, and the dump says so.
    }
  }
}

function textsOf(object: object, keys: readonly string[]): Answers['texts'][number] {
  return keys.flatMap((key) => {
    const text = key.startsWith('@') ? symbolProperty(object, key.slice(1)) : dataProperty(object, key);
    return typeof text === 'string' ? [[key, text] as const] : [];
  });
}

function localsOf(inspector: Inspector, call: object): Record<string, string> {
  const { variables } = scopesOf(inspector, inspector.propertiesOf(inspector.idOf(call)).get('[[Scopes]]'));
  return Object.fromEntries([...variables].map(([name, value]) => [name, preview(value)]));
}

function internal(inspector: Inspector, object: object, name: string): unknown {
  return inspector.propertiesOf(inspector.idOf(object)).get(`[[${name}]]`)?.value;
}
