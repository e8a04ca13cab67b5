// The entry point `taskscope`. Importing it starts nothing.
/// <reference types="node" preserve="true" />
import { noteEndOfOwnCode } from './engine/own-code.js';
import { capture } from './engine/call-sites.js';

export { extract, extractOutermost } from './threads/extract.js';
export { extractSince, extractUntil, type ExtractUntilOptions } from './api/extract.js';
export { StackSlice, type SliceBounds } from './extract/live/slice.js';
export { annotate } from './glue/annotate.js';
export { customize, type Customization, type CustomizeDecorator } from './glue/customize.js';
export { registerGlue, type GlueApi, type GlueGlobal } from './glue/registry.js';
export type {
  CallView,
  ContextChange,
  FrameCall,
  FrameChange,
  Glue,
  Program,
  ResourceView,
  TakeView,
  TaskMeaning,
  TaskView,
  Unwrapping,
  Wait,
  WaitMeaning,
} from './glue/types.js';
export { createHandler, type HandlerOptions } from './handler/handler.js';
export { snapshotThreads } from './threads/snapshot-threads.js';
export { watch, type Watchdog, type WatchOptions } from './watchdog/watch.js';
export { Snapshot } from './extract/snapshot.js';
export { Stack, type Context, type Frame, type PlainCallSite } from './extract/stack.js';
export { snapshot } from './api/snapshot.js';
export type { Tracker } from './api/start-tracking.js';
export { task, type TaskOptions } from './api/task.js';
export { track } from './api/track.js';
export type { Cause } from './model/cause.js';
export type {
  ContextData,
  Dump,
  Finding,
  FrameData,
  Leaf,
  ProcessInfo,
  Scope,
  StackData,
  ThenableData,
} from './model/dump.js';
export type { Callback } from './model/heap-objects.js';
export type { Home } from './model/home.js';
export type { Hold, Lease, Slots } from './model/hold.js';
export type { Address, HandleFacts, Host } from './model/host.js';
export type { Member, Reading, Value } from './model/value.js';
export type { ExtractOptions, FormatOptions, SnapshotOptions, TrackOptions } from './model/options.js';

noteEndOfOwnCode(capture(1, capture));
