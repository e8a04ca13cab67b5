import type { StackData } from '../model/dump.js';

/** A dump as it is shown: folded, sorted, worded and escaped. The tree, the flat form and the page all draw it. */
export interface Outline {
  readonly findings: readonly PlacedFinding[];
  /** Where no finding explains the hang: the wait of the program's own code that matters most. */
  readonly mainWait: { readonly text: string; readonly stackId: number } | null;
  /** The tasks that are shown. A task that only passes through a package is one with the task that it waits on. */
  readonly stacks: readonly StackData[];
  readonly tasks: readonly GroupView[];
  /** How many of the first `tasks` tell why the program has not ended. What keeps it alive is said after those. */
  readonly explaining: number;
  /** Whether some thread could not be read, so that there may be tasks beside these. */
  readonly isPartial: boolean;
  readonly notes: readonly string[];
}

/** `error`: proved to be stuck. `warning`: likely, or suspect. `info`: true of healthy programs too. */
export type Severity = 'error' | 'warning' | 'info';

/** One finding, or several with the same words. */
export interface FindingView {
  readonly severity: Severity;
  /** The kind, in words. */
  readonly label: string;
  readonly lines: readonly string[];
  readonly count: number;
  /** The stack at the cause. */
  readonly stackId: number | undefined;
  /** How many stacks it is about. */
  readonly stackCount: number;
}

/** A finding, and the entry that has its cause. */
export interface PlacedFinding extends FindingView {
  readonly taskNumber: number | undefined;
  /** Set when it says all that the entry does, but for the program's line of source. */
  readonly coversTask?: { readonly source: string | null } | undefined;
}

/** How an entry hangs from the one above it. */
export type Relation = 'root' | 'awaited' | 'spawned';

/** One task, or several alike. Views nest only a few levels deep, so it is safe to recurse on them. */
export interface GroupView {
  /** Its place from the top, from 1. */
  readonly number: number;
  /** Whether a link leads here, so that the number must be shown. */
  readonly linked: boolean;
  readonly relation: Relation;
  readonly stacks: readonly StackData[];
  readonly count: number;
  /** `task "checkout"` or `3 tasks`. Null for a bare handle or promise, which its leaf describes. */
  readonly title: string | null;
  /** Such as `waiting 2 s`. */
  readonly facts: readonly string[];
  readonly verdict: { readonly severity: Severity; readonly label: string } | null;
  readonly frames: readonly FrameView[];
  readonly leafKind: string | null;
  /** The different things that the tasks wait on. */
  readonly leaves: readonly string[];
  /** The line of source that made the leaf, where no frame shows it. */
  readonly leafSource: string | null;
  readonly errors: readonly string[];
  readonly children: readonly (GroupView | LinkView)[];
}

/** Stands for tasks that are shown elsewhere. */
export interface LinkView {
  /** The number of the view that has them. */
  readonly to: number;
  readonly relation: Relation;
  readonly text: string;
  /** Set when that view belongs just here, and starts a section only because it is nested so deep. */
  readonly continues?: true;
}

export type FrameView = CallFrameView | GapView;

export interface CallFrameView {
  readonly name: string;
  /** `file:line` */
  readonly place: string | null;
  readonly column: number | null;
  readonly remarks: readonly string[];
  /** Whether it is in the program itself. */
  readonly user: boolean;
  readonly contexts: readonly ContextView[];
  readonly source: string | null;
  /** `name = value` */
  readonly locals: readonly string[];
}

/** Stands for frames that are left out. */
export interface GapView {
  readonly gap: string;
  /** For a run of calls inside packages: those calls. */
  readonly folded?: readonly FrameView[];
  /** For a recursion: how many of the frames before it repeat. */
  readonly repeats?: { readonly period: number; readonly times: string };
}

export interface ContextView {
  readonly text: string;
  readonly remarks: readonly string[];
  readonly frames: readonly FrameView[];
  readonly leaves: readonly string[];
  readonly errors: readonly string[];
  readonly children: readonly ContextView[];
}
