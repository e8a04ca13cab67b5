import { poolSizeFor } from '../../../engine/host.js';
import type { Answers } from '../../live/survey.js';
import { objectsWithFields } from '../../noted.js';
import { questionsOf, type Scan } from '../../scan.js';
import type { Taken } from '../copy/take-copy.js';
import type { Shared } from '../objects/functions.js';
import type { Reader } from '../objects/reader.js';
import type { NodeProcess, Thread } from '../node-process.js';
import { isPending } from '../view/liveness.js';
import type { View } from '../view/view.js';
import { poolVariableOf, timersClockOf } from './environment.js';
import { NativeHandles } from './handles.js';

type Place = Answers['places'][number];

const DELEGATION = /^yield\b(?:[^\S\n]|\/\*.*?\*\/)*\*/;
const MAX_KEYWORD = 200;

/** What the thread itself would be asked beside a snapshot. Memory has all of it but the names of local variables. */
export function answersOf(
  owner: NodeProcess,
  { environment, processHandle }: Thread,
  { reader, taken: { roots, at }, view }: { reader: Reader; taken: Taken; view: View },
  scan: Scan,
  all?: boolean,
): Answers {
  const { heap } = scan;
  const { objects } = reader;
  const questions = questionsOf(scan, { all });
  const refOf = (id: number): number => view.refOf(id - heap.id(0));
  const places = new Places(reader);
  const calls = [...Array.from(scan.awaits.values(), ({ generator }) => heap.id(generator)), ...questions.generators];
  const native = new NativeHandles(
    objects,
    roots.handles,
    owner.pid,
    [...owner.environments].filter((other) => other !== environment),
  );
  const handles = [...new Set(scan.handles.values())].filter(({ type }) => type !== 'Timeout');
  const process = objects.at(roots.handles.find(({ address }) => address === processHandle)?.object ?? 0);
  const variable = poolVariableOf(owner.memory);
  const port = objectsWithFields(heap, ['parentPort', 'isMainThread'])
    .map((exports) => heap.follow(exports, 'parentPort', 'property'))
    .find((node) => heap.type(node) === 'object');
  return {
    places: Object.fromEntries(
      calls.map((id) => [id, places.of(refOf(id))] as const).filter(([, place]) => place !== undefined),
    ) as Answers['places'],
    settled: questions.promises.filter((id) => !isPending(objects, refOf(id))),
    handles: Object.fromEntries(
      handles.map(({ node, type }) => [heap.id(node), native.factsOf(view.refOf(node), type === 'WORKER')]),
    ),
    texts: {},
    locals: {},
    now: environment && timersClockOf(owner.memory, environment, Date.now() - owner.startedAt, at),
    process: heap.id(view.nodeOf(process)),
    parentPort: port === undefined ? undefined : heap.id(port),
    poolSize: variable === undefined ? undefined : poolSizeFor(variable),
  };
}

/** Where each generator and async function is suspended. */
class Places {
  readonly #reader: Reader;
  readonly #known = new Map<Shared, Map<string, Place | undefined>>();

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  /** Null for one that runs, has finished, or has not begun. Undefined for one that moved while it was copied. */
  of(generator: number): Place | undefined {
    const { objects, functions, properties } = this.#reader;
    const words = objects.layout.generator;
    const closure = objects.field(generator, words.function);
    const shared = functions.sharedOf(closure);
    const [state = -1, saved = -1] = [words.state, words.position].map((word) => objects.smi(generator, word));
    // A generator is suspended once before its body begins, and an async function is not.
    if (state < (objects.is(generator, 'JSAsyncFunctionObject') ? 0 : 1)) return null;
    if (!shared || [words.state, words.position].some((word) => objects.copy.hasChanged(generator + word)))
      return undefined;
    const name = objects.textOf(properties.get(closure, 'name'));
    const known = this.#known.get(shared) ?? new Map<string, Place | undefined>();
    const key = `${saved} ${name}`;
    if (!known.has(key)) this.#known.set(shared, known.set(key, this.#find(shared, saved, name)));
    return known.get(key);
  }

  #find(shared: Shared, saved: number, name: string | undefined): Place | undefined {
    const { functions } = this.#reader;
    const offset = functions.offsetOf(shared, saved);
    const site = offset === undefined ? undefined : functions.siteOf(shared, offset, name);
    return site && { site, isDelegating: DELEGATION.test(shared.script?.text(offset, MAX_KEYWORD) ?? '') };
  }
}
