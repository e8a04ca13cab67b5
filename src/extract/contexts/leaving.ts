import type { FrameData } from '../../model/dump.js';
import type { StepNode } from '../../model/wait-graph.js';
import { surroundingsOf, type Written } from './written.js';

const DISPOSER = /\.asyncDispose\]$|^disposeAsync$/;

/** What the frame holds open, outermost first. What its node waits on tells whether it is leaving any of that. */
export function openAt(frame: FrameData, node?: StepNode): readonly Written[] {
  const { held, disposing, closing, presumed } = surroundingsOf(frame);
  if (frame.kind !== 'await') return held;
  const callee = node?.target?.type === 'step' ? node.target.frame?.site.functionName : null;
  if (disposing && (presumed === 'disposing' || DISPOSER.test(callee ?? ''))) return disposing;
  return (presumed === 'closing' ? closing : null) ?? held;
}
