import { pushTo } from '../../model/lists.js';
import { reach } from '../../model/reach.js';
import { isRuntimeSite } from '../../model/site.js';
import { isUserFrame } from '../../model/user-code.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { isTaskRoot, type Edges } from './edges.js';

/** The nodes that belong to tasks. A pending promise that nothing waits for is not among them. */
export interface Selection {
  /** What the program's own code waits for, and that code. */
  readonly shown: ReadonlySet<WaitNode>;
  /** Those, and the tasks whose frames glue hides. Such a task may still hold a lock that another wants. */
  readonly kept: ReadonlySet<WaitNode>;
  /** The kept nodes that a finished `race` or `any` no longer needs. */
  readonly losers: ReadonlySet<WaitNode>;
}

export interface Scope {
  /** Nodes to keep, whatever they are. */
  readonly starts: ReadonlySet<WaitNode>;
  /** Leave out the running calls and all that wait for them. */
  readonly withoutRunning?: boolean;
}

export function select(graph: WaitGraph, edges: Edges, extraction: Extraction, scope: Scope): Selection {
  const omitted = scope.withoutRunning ? runningAndCallers(graph, edges) : undefined;
  const shown = new Set(scope.starts);
  const hidden: WaitNode[] = [];
  for (const node of graph.nodes) {
    const worth = omitted?.has(node) ? 'nothing' : worthOf(node, extraction);
    if (worth === 'shown') shown.add(node);
    else if (worth === 'hidden') hidden.push(node);
  }
  reach(shown, (node) => edges.targetsOf(node));
  const kept = hidden.length === 0 ? shown : reach(new Set([...shown, ...hidden]), (node) => edges.targetsOf(node));
  const lost = new Set(graph.nodes.filter((node) => node.lostRace).map((node) => edges.follow(node)));
  return { shown, kept, losers: reach(lost, (node) => (kept.has(node) ? [] : edges.targetsOf(node))) };
}

function worthOf(node: WaitNode, extraction: Extraction): 'shown' | 'hidden' | 'nothing' {
  if (isTaskRoot(node) && node.task?.name) return 'shown';
  if (node.type !== 'step' || !node.frame) return 'nothing';
  if (extraction.options.all) return 'shown';
  const { kind, site, catchOnly } = node.frame;
  if (catchOnly || (site.script !== null && isRuntimeSite(site))) return 'nothing';
  const frame = extraction.frameOf(node.frame);
  // Packages leave callbacks on promises that are meant to stay pending, such as one for an abort.
  if (kind === 'then') return isUserFrame(frame) ? 'shown' : 'hidden';
  return frame.hidden ? 'hidden' : 'shown';
}

function runningAndCallers({ nodes, running }: WaitGraph, edges: Edges): Set<WaitNode> {
  if (!running) return new Set();
  const waiters = new Map<WaitNode, WaitNode[]>();
  for (const node of nodes) for (const target of edges.targetsOf(node)) pushTo(waiters, target, node);
  const calls = reach(new Set([running]), (node) => (node.type === 'step' && node.target ? [node.target] : []));
  return reach(calls, (node) => waiters.get(node) ?? []);
}
