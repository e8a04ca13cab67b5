import { holdsWith } from '../../model/hold.js';
import type { EndNode, StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { callerSitesOf, compiledFrame, isDriver, isHelperByName } from './compiled-sites.js';

/**
 * Makes each call of an async function that was compiled down to a generator one step, as a native call is.
 * The helper of tsc, Babel, swc or esbuild shows as a hand-made promise, and a `then` that is to resume the generator.
 */
export function withCompiledCalls(graph: WaitGraph): WaitGraph {
  const replacements = new Map<WaitNode, WaitNode | null>();
  for (const node of graph.nodes) {
    const resumer = node.type === 'end' ? resumerOf(node) : undefined;
    if (resumer) replacements.set(node, awaitingCall(node, resumer)).set(resumer, null);
    else if (hasReturnedPromise(node)) replacements.set(node, returningCall(node));
  }
  return replacements.size === 0 ? graph : rewired(graph, replacements);
}

function resumerOf({ settlers, origin: [helper] }: EndNode): StepNode | undefined {
  if (settlers.length === 0 || !helper) return undefined;
  const resumers = settlers.filter(
    (settler): settler is StepNode =>
      settler.type === 'step' && settler.frame?.kind === 'then' && isDriver(settler.frame.site, helper),
  );
  return resumers.length === 1 ? resumers[0] : undefined;
}

function hasReturnedPromise(node: WaitNode): node is StepNode {
  return node.type === 'step' && node.frame === null && node.target !== null && isHelperByName(node.origin[0]);
}

function awaitingCall(call: WaitNode, { target, waitingMs, inferred }: StepNode): StepNode {
  // A promise that is older than the call was made elsewhere, and says nothing of where the call is.
  const awaited = target && target.id > call.id ? target.origin : [];
  const { id, ageMs, task, startedBy, object, proof, lostRace } = call;
  const frame = compiledFrame('await', call.origin, awaited);
  const origin = callerSitesOf(call.origin);
  return {
    type: 'step',
    id,
    origin,
    waitingMs,
    ageMs,
    task,
    startedBy,
    object,
    proof,
    lostRace,
    frame,
    target,
    inferred,
  };
}

function returningCall(call: StepNode): StepNode {
  const awaited = call.target!.id > call.id ? call.target!.origin : [];
  return { ...call, origin: callerSitesOf(call.origin), frame: compiledFrame('return', call.origin, awaited) };
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** A copy of the graph in which every edge leads to a node's replacement. Null removes a node. */
function rewired(graph: WaitGraph, replacements: ReadonlyMap<WaitNode, WaitNode | null>): WaitGraph {
  const copies = new Map<WaitNode | null | undefined, Mutable<WaitNode>>();
  for (const node of graph.nodes) {
    const replacement = replacements.get(node);
    if (replacement !== null) copies.set(node, { ...(replacement ?? node) });
  }
  const copiesOf = (nodes: readonly WaitNode[]): WaitNode[] => nodes.flatMap((node) => copies.get(node) ?? []);
  for (const copy of copies.values()) {
    copy.startedBy = copies.get(copy.startedBy) ?? null;
    if (copy.type === 'step') copy.target = copies.get(copy.target) ?? null;
    else if (copy.type === 'end') copy.settlers = copiesOf(copy.settlers);
    else copy.members = copiesOf(copy.members);
  }
  const resources = new Map(
    graph.resources.map((resource) => [resource, { ...resource, startedBy: copies.get(resource.startedBy) ?? null }]),
  );
  const withCopies = holdsWith((node: WaitNode): WaitNode | undefined => copies.get(node));
  for (const copy of copies.values()) {
    if (copy.type !== 'end') continue;
    copy.resources = copy.resources.map((resource) => resources.get(resource) ?? resource);
    copy.holds &&= copy.holds.map(withCopies);
  }
  const running = copies.get(graph.running);
  return { ...graph, nodes: [...copies.values()], resources: [...resources.values()], running };
}
