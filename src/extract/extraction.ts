import { types } from 'node:util';
import { isOwnFile, isOwnSite } from '../engine/own-code.js';
import { rememberSite, siteOf } from '../glue/frame-site.js';
import { activeGlue } from '../glue/registry.js';
import type { FrameChange, Glue } from '../glue/types.js';
import type { FrameData, FrameKind, Position } from '../model/dump.js';
import type { ExtractOptions, SnapshotOptions } from '../model/options.js';
import { orElse } from '../model/or-else.js';
import { isRuntimeSite, isTopLevel, UNKNOWN_SITE, type Site } from '../model/site.js';
import { packageFields } from '../source/authors.js';
import { fileOfScript } from '../source/files.js';
import { locate } from '../source/locate.js';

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
  readonly #frames = new Map<FrameKind, Map<Site, Known<FrameData>>>();
  readonly #origins = new Map<readonly Site[], Known<readonly FrameData[]>>();
  readonly #pruning = new Set<FrameData>();
  #faults: string[] = [];

  constructor(options: ExtractOptions & SnapshotOptions = {}) {
    this.options = options;
  }

  /** The frame at a site, after source maps and glue. Alike frames are one object. */
  frame(kind: FrameKind, site: Site): FrameData {
    let frames = this.#frames.get(kind);
    if (!frames) this.#frames.set(kind, (frames = new Map<Site, Known<FrameData>>()));
    return this.#recall(frames, site, () => this.#elaborate(plainFrame(kind, site)));
  }

  /** Takes sites innermost first, and gives frames outermost first. */
  origin(sites: readonly Site[]): readonly FrameData[] {
    return this.#recall(this.#origins, sites, () => sites.map((site) => this.frame('call', site)).reverse());
  }

  /** Takes frames as {@link frame} gave them, outermost first, and hides the callees of one that glue prunes. */
  prune(frames: readonly FrameData[]): readonly FrameData[] {
    const last = this.#pruning.size === 0 ? -1 : frames.findIndex((frame) => this.#pruning.has(frame));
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

  #elaborate(frame: FrameData): FrameData {
    if (frame.file === null) return frame;
    let change: FrameChange = {};
    for (const glue of this.glue) {
      if (glue.elaborateFrame) this.guard(glue.name, () => (change = { ...glue.elaborateFrame?.(frame), ...change }));
    }
    const result = changed(frame, {
      hidden: Boolean(change.hide ?? frame.hidden),
      source: change.hideLine ? null : frame.source,
      functionName: typeof change.functionName === 'string' ? change.functionName : frame.functionName,
    });
    if (change.prune) this.#pruning.add(result);
    return result;
  }
}

/** A copy of the frame that glue can still trace to its site. */
export function changed(frame: FrameData, fields: Partial<FrameData>): FrameData {
  const copy = { ...frame, ...fields };
  const site = siteOf(frame);
  if (site) rememberSite(copy, site);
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
