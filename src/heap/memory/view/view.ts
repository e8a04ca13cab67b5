import { NONE, type Heap } from '../../heap.js';
import type { Taken } from '../copy/take-copy.js';
import { NOTHING } from '../objects/objects.js';
import type { Reader } from '../objects/reader.js';
import type { ThreadState } from '../runtime/thread.js';
import { Edges } from './edges.js';
import type { Liveness } from './liveness.js';
import { GARBAGE, LEADS, LIVE } from './marks.js';
import { Nodes, type Edge } from './nodes.js';
import type { Selection } from './selection.js';

/** A copy as a `Heap`, so that tasks, holders and causes are found as in a snapshot. */
export interface View {
  readonly heap: Heap;
  /** The node that keeps the waits that are garbage. It is no reference of the program's. */
  readonly lostList: number;
  /** `NOTHING` for a node that stands for no object. */
  refOf(node: number): number;
  /** `NONE` for an object that the view leaves out. */
  nodeOf(ref: number): number;
  isGarbage(node: number): boolean;
}

export function viewOf(
  reader: Reader,
  taken: Taken,
  liveness: Liveness,
  selection: Selection,
  builtins: ThreadState['builtins'],
): View {
  const { objects } = reader;
  const { marks } = liveness;
  const nodes = new Nodes(reader, marks, selection, builtins);
  // Lists and reactions come in with what refers to them, if at all.
  marks.each(LEADS, 0, (ref) => {
    if (objects.kindOf(ref) !== 'list' && !objects.is(ref, 'PromiseReaction')) nodes.of(ref);
  });
  const membersOf = (refs: readonly number[]): Edge[] => refs.map((ref, index) => ['element', index, nodes.of(ref)]);
  const lostList = nodes.make('object', 'Array', membersOf(liveness.lost));
  const groups = rootGroupsOf(reader, taken, liveness, nodes);
  groups.push(lostList, nodes.make('synthetic', '(Data)', membersOf(selection.referred)));
  nodes.madeEdges.set(0, [
    ...groups.map((group, index): Edge => ['element', index, group]),
    ['internal', 'promise_capability_default_resolve_shared_fun', nodes.builtin('PromiseCapabilityDefaultResolve')],
    ['internal', 'promise_capability_default_reject_shared_fun', nodes.builtin('PromiseCapabilityDefaultReject')],
    // A snapshot that has numbers is known by having one.
    ['internal', 'zero', nodes.number(0)],
  ]);
  new Edges(reader, nodes, liveness, selection.isAll).addAll();
  const refOf = (node: number): number => nodes.refs[node] ?? NOTHING;
  const isGarbage = (node: number): boolean => marks.has(refOf(node), GARBAGE);
  return { heap: nodes.builder.finish(), lostList, refOf, nodeOf: (ref) => nodes.find(ref), isGarbage };
}

function rootGroupsOf({ objects }: Reader, { roots }: Taken, { marks }: Liveness, nodes: Nodes): number[] {
  const edgesTo = (addresses: readonly number[], nameOf: (ref: number) => string = () => 'root'): Edge[] =>
    addresses
      .map((address) => objects.at(address))
      .filter((ref) => marks.has(ref, LIVE) && objects.kindOf(ref) !== 'string')
      .map((ref) => ['internal', nameOf(ref), nodes.of(ref)]);
  // An object that has fields for the embedder is the JavaScript half of one of Node's or an add-on's objects.
  const isWrapper = (address: number): boolean => {
    const shape = objects.shapeOf(objects.at(address));
    return (
      shape?.kind === 'object' &&
      shape.isActive &&
      !shape.isTagged &&
      shape.type !== objects.layout.learnt.types.generator
    );
  };
  const wrappers = roots.handles.map(({ object }) => object).filter(isWrapper);
  const others = roots.handles
    .filter(({ object, isWeak }) => !isWeak && !isWrapper(object))
    .map(({ object }) => object);
  const strong = new Set(roots.handles.flatMap(({ object, isWeak }) => (isWeak ? [] : object)));
  const halves = wrappers.flatMap((address) => {
    const [edge] = edgesTo([address]);
    if (!edge || edge[2] === NONE) return [];
    return nodes.make('native', 'Node / BaseObject', [
      [strong.has(address) ? 'internal' : 'weak', 'native_to_javascript', edge[2]],
    ]);
  });
  // V8 notes in a set what a WeakRef has handed out in this turn.
  const isKeptSet = (ref: number): boolean => objects.shapeOf(ref)?.type === objects.layout.learnt.types.orderedSet;
  return [
    nodes.make('synthetic', '(Global handles)', [
      ...edgesTo(others),
      ...halves.map((half): Edge => ['internal', 'half', half]),
    ]),
    nodes.make('synthetic', '(Micro tasks)', edgesTo(roots.microtasks)),
    nodes.make(
      'synthetic',
      '(Strong roots)',
      edgesTo(roots.fields, (ref) => (isKeptSet(ref) ? 'weak_refs_keep_during_job' : 'root')),
    ),
    nodes.make('synthetic', '(Changed)', edgesTo(roots.changed ?? [])),
    nodes.make('synthetic', '(Stack roots)', edgesTo(roots.stack)),
  ];
}
