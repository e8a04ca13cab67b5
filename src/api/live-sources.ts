import { callSitesOf, type Capture } from '../engine/call-sites.js';
import { heapIsSmall, SMALL_HEAP_BYTES } from '../engine/heap-size.js';
import { withInspector, type Inspector } from '../engine/inspector.js';
import type { LiveSources } from '../extract/live/sources.js';
import { HeapReferences } from '../heap/references.js';
import type { ExtractOptions } from '../model/options.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { reach } from '../model/reach.js';
import { fileOfScript } from '../source/files.js';
import { activeTracker } from '../track/active.js';
import type { AwaitedLine } from '../track/awaited-lines.js';
import { deepGraph } from './deep.js';
import { readGraph } from './graph.js';

/** Runs `use` with the tracker and the heap at hand. Neither is read before it is needed, or twice. */
export function withSources<Result>(
  options: ExtractOptions,
  running: Capture | undefined,
  use: (sources: LiveSources) => Result,
): Result {
  let isConnected = false;
  try {
    return withInspector((inspector) => {
      isConnected = true;
      return use(sourcesOf(options, running, inspector));
    });
  } catch (error) {
    if (isConnected) throw error;
    return use(sourcesOf(options, running, undefined));
  }
}

/** The same for code that never reads the heap, and so needs no inspector session around it. */
export function sourcesWithoutHeap(): LiveSources {
  return sourcesOf({ deep: false }, undefined);
}

function sourcesOf({ deep, locals }: ExtractOptions, running: Capture | undefined, inspector?: Inspector): LiveSources {
  const tracker = activeTracker();
  const mayReadHeap = inspector !== undefined && (deep ?? heapIsSmall());
  // Only the heap has the variables of an async function.
  const isDeep = deep ?? (locals === true && mayReadHeap);
  const hasGraph = tracker !== undefined || isDeep;
  let graph: WaitGraph | undefined;
  let lines: readonly AwaitedLine[] | undefined;
  const tooLarge = `the heap is over ${SMALL_HEAP_BYTES / 2 ** 20} MiB, so it is read only with { deep: true }`;
  return {
    references: mayReadHeap ? new HeapReferences(inspector) : undefined,
    advice: deep === false ? 'pass { deep: true } to read it from the heap' : tooLarge,
    hasGraph,
    task: tracker?.currentTask(),
    callSites: running ? callSitesOf(running) : [],
    graph: () => (graph ??= readGraph({ reason: 'request', deep: isDeep, locals })),
    isAwaitedAt({ script, line }) {
      lines ??= tracker?.awaitedLines?.().lines ?? [];
      return lines.some(({ site }) => site.line === line && fileOfScript(site.script!) === fileOfScript(script ?? ''));
    },
    chainOf(promise, needsGraph = false) {
      if (!hasGraph && !(needsGraph && mayReadHeap)) return undefined;
      graph ??= readGraph({ reason: 'request', deep: isDeep || !tracker, locals });
      const id = tracker?.idOf(promise);
      const nodeIn = ({ nodes }: WaitGraph): WaitNode | undefined =>
        nodes.find(({ object }) => object === promise) ?? nodes.find((each) => each.id === id);
      let node = nodeIn(graph);
      if (mayReadHeap && !graph.viewOf && endsInThenable(node)) node = nodeIn((graph = deepGraph(graph, { locals })));
      return node && { graph, node };
    },
    callers: () => tracker?.callers(tracker.graph()) ?? [],
  };
}

/** Only the heap has the thenable itself, which glue may know. */
function endsInThenable(start: WaitNode | undefined): boolean {
  const chain = reach(new Set(start && [start]), (node) => (node.type === 'step' && node.target ? [node.target] : []));
  return [...chain].some(({ type, thenable }) => type === 'end' && thenable && !thenable.object);
}
