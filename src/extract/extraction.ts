import { types } from 'node:util';
import { isOwnFile, isOwnSite } from '../engine/own-code.js';
import { rememberSite, siteOf } from '../glue/frame-site.js';
import { activeGlue } from '../glue/registry.js';
import type { FrameCall, FrameChange, Glue } from '../glue/types.js';
import type { ContextData, FrameData, FrameKind, Position } from '../model/dump.js';
import type { ExtractOptions, Reason, SnapshotOptions } from '../model/options.js';
import { orElse } from '../model/or-else.js';
import { isRuntimeSite, isTopLevel, UNKNOWN_SITE, type Site } from '../model/site.js';
import type { Value } from '../model/value.js';
import type { StepFrame, StepNode, WaitGraph } from '../model/wait-graph.js';
import { packageFields } from '../source/authors.js';
import { fileOfScript } from '../source/files.js';
import { locate } from '../source/locate.js';
import { LiveValues } from './live-values.js';
import { leafOf, type Part } from './live/part.js';
import { ProgramView } from './program.js';

/** A cached answer, with the faults that it cost. They belong to every stack that uses it. */
interface Known<Value> {
  readonly value: Value;
  readonly faults: readonly string[];
}

const NO_CONTEXTS: readonly never[] = Object.freeze([]);

/** What one snapshot or one call of `extract` shares: its glue, its frames and the faults of the stack in hand. */
export class Extraction {
  readonly options: ExtractOptions & SnapshotOptions;
  readonly glue: readonly Glue[] = activeGlue();
  /** What a reader should know that it has left out. */
  readonly notes: string[] = [];
  readonly live = new LiveValues();
  /** The items that glue says each context owns. */
  owned = new Map<ContextData, readonly unknown[]>();
  readonly #frames = new Map<FrameKind, Map<Site, Known<FrameData>>>();
  readonly #origins = new Map<readonly Site[], Known<readonly FrameData[]>>();
  readonly #changes = new Map<FrameData, FrameChange>();
  readonly #ofOneCall = new Set<FrameData>();
  #graph: WaitGraph | undefined;
  #program: ProgramView | undefined;
  #faults: string[] = [];

  constructor(options: ExtractOptions & SnapshotOptions = {}) {
    this.options = options;
  }

  /** Gives glue the view of the program that this graph has. Returns the way back to the view before. */
  enter(graph: WaitGraph, reason?: Reason): () => void {
    const before = [this.#graph, this.#program] as const;
    [this.#graph, this.#program] = [graph, new ProgramView({ live: this.live, notes: this.notes, graph, reason })];
    return () => void ([this.#graph, this.#program] = before);
  }

  get program(): ProgramView {
    return (this.#program ??= new ProgramView({ live: this.live, notes: this.notes }));
  }

  /**
   * The frame at a site, after source maps and glue. Alike frames are one object, unless glue looks at their calls.
   * `generatorOf` runs only if it does.
   */
  frame(kind: FrameKind, site: Site, generatorOf?: () => Value | undefined): FrameData {
    let frames = this.#frames.get(kind);
    if (!frames) this.#frames.set(kind, (frames = new Map<Site, Known<FrameData>>()));
    const known = frames.get(site)?.value;
    if (!generatorOf || (known && !this.#ofOneCall.has(known))) {
      return this.#recall(frames, site, () => this.#elaborate(plainFrame(kind, site)));
    }
    const before = this.#faults.length;
    const value = this.#elaborate(plainFrame(kind, site), generatorOf);
    if (!this.#ofOneCall.has(value)) frames.set(site, { value, faults: this.#faults.slice(before) });
    return value;
  }

  frameOf({ data, kind, site }: StepFrame): FrameData {
    return data ?? this.frame(kind, site);
  }

  /** Whether glue has looked at the call behind the frame, so that another call at its site may be shown differently. */
  isOfOneCall(frame: FrameData): boolean {
    return this.#ofOneCall.has(frame);
  }

  /** The item that glue puts in the place of all that the frame calls. */
  continuationOf(frame: FrameData): unknown {
    return this.#changes.get(originalOf(frame))?.continueWith ?? undefined;
  }

  /** The generator or the suspended call behind a step. */
  generatorOf({ value, object, frame }: StepNode): Value | undefined {
    const own = value ?? (object && this.#graph?.viewOf?.(object));
    return own && frame?.kind !== 'yield' ? this.#graph?.objects?.callOf(own) : own;
  }

  /** Reads a generator or a slice of this thread. `awaits` finds the promise that an async generator works on. */
  readLive(_item: unknown): Part & { readonly awaits?: () => object | undefined } {
    return { frames: [], leaf: leafOf('unknown', 'a generator that is not of the process that was read') };
  }

  /** Takes sites innermost first, and gives frames outermost first. */
  origin(sites: readonly Site[]): readonly FrameData[] {
    return this.#recall(this.#origins, sites, () => sites.map((site) => this.frame('call', site)).reverse());
  }

  /** Takes frames outermost first, and hides the callees of one that glue prunes. */
  prune(frames: readonly FrameData[]): readonly FrameData[] {
    const last =
      this.#changes.size === 0 ? -1 : frames.findIndex((frame) => this.#changes.get(originalOf(frame))?.prune);
    return last < 0 ? frames : frames.map((frame, index) => (index > last ? changed(frame, { hidden: true }) : frame));
  }

  /** Runs glue's code, and keeps what it throws for the stack's `error`. */
  guard<Result>(glueName: string, ask: () => Result): Result | undefined {
    try {
      return ask();
    } catch (error) {
      this.#faults.push(`The glue "${glueName}" failed: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** The faults since the last call, as a stack's `error`. */
  takeError(): string | null {
    if (this.#faults.length === 0) return null;
    return [...new Set(this.#faults.splice(0))].join('\n');
  }

  #recall<Key, Value>(cache: Map<Key, Known<Value>>, key: Key, find: () => Value): Value {
    const known = cache.get(key);
    if (known) {
      if (known.faults.length > 0) this.#faults.push(...known.faults);
      return known.value;
    }
    const before = this.#faults.length;
    const value = find();
    cache.set(key, { value, faults: this.#faults.slice(before) });
    return value;
  }

  #elaborate(frame: FrameData, generatorOf?: () => Value | undefined): FrameData {
    if (frame.file === null) return frame;
    let found: { readonly generator: Value | undefined } | undefined;
    const call: FrameCall = {
      get generator() {
        return (found ??= { generator: generatorOf?.() }).generator;
      },
      get variables() {
        return call.generator?.object('[[Variables]]');
      },
    };
    let change: FrameChange = {};
    for (const glue of this.glue) {
      if (glue.elaborateFrame)
        this.guard(glue.name, () => (change = { ...glue.elaborateFrame?.(frame, call), ...change }));
    }
    const result = changed(frame, {
      hidden: Boolean(change.hide ?? frame.hidden),
      source: change.hideLine ? null : frame.source,
      functionName: typeof change.functionName === 'string' ? change.functionName : frame.functionName,
    });
    originals.set(result, result);
    if (change.prune || change.continueWith !== undefined) this.#changes.set(result, change);
    if (found) this.#ofOneCall.add(result);
    return result;
  }
}

/** For each frame and its copies: the one that glue was asked about. */
const originals = new WeakMap<FrameData, FrameData>();
const originalOf = (frame: FrameData): FrameData => originals.get(frame) ?? frame;

/** A copy of the frame that glue can still trace to its site. */
export function changed(frame: FrameData, fields: Partial<FrameData>): FrameData {
  const copy = { ...frame, ...fields };
  const site = siteOf(frame);
  if (site) rememberSite(copy, site);
  originals.set(copy, originalOf(frame));
  return copy;
}

function plainFrame(kind: FrameKind, site: Site): FrameData {
  const file = site.script && fileOfScript(site.script);
  const isOurs = isOwnSite(site);
  const { functionName, line, column } = site;
  const position: Position = isOurs
    ? { functionName, className: null, file, line, column, source: null }
    : locate(site, kind === 'await' || kind === 'yield');
  const hidden = isOurs || isOwnFile(position.file ?? '') || (site !== UNKNOWN_SITE && isRuntimeSite(site));
  const isOutside = !hidden && position.functionName === null && isTopLevel(site);
  const frame: FrameData = {
    kind,
    ...position,
    hidden,
    ...packageFields(site.script, position.file),
    contexts: NO_CONTEXTS,
    ...(isOutside && { topLevel: true }),
  };
  rememberSite(frame, site);
  return frame;
}

function messageOf(error: unknown): string {
  return orElse(() => String(types.isNativeError(error) ? error.message : error), 'it threw a value that has no text');
}
