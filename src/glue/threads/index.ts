import type { Glue } from '../types.js';
import { atomicsGlue } from './atomics.js';
import { openHandleGlue } from './handles.js';
import { peerGlue } from './peers.js';

/** The glue for waits that depend on another thread or process, and for what holds this one open. */
export const threadGlue: readonly Glue[] = [openHandleGlue, peerGlue, atomicsGlue];
