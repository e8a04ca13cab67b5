import type { ContextData, Finding, FrameData, StackData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { verdictsOf } from '../findings.js';
import { functionLabel, originFrame, packageOf, placeLabel } from '../positions.js';

/** The texts by which a search finds one task. */
export interface Terms {
  readonly own: readonly string[];
  /** Those of its code, which alike tasks have in common. */
  readonly shared: readonly (readonly string[])[];
}

/** The terms of each task, with those of the frames that are folded away. */
export function termsOf(
  stacks: readonly StackData[],
  findings: readonly Finding[],
  folder: string | null,
): Map<StackData, Terms> {
  const verdicts = verdictsOf(findings);
  const ofFrame = (frame: FrameData): (string | null | undefined)[] => [
    functionLabel(frame),
    placeLabel(frame, folder),
    packageOf(frame),
    frame.source,
    ...Object.entries(frame.locals ?? {}).map(([name, value]) => `${name} = ${value}`),
    ...frame.contexts.flatMap(ofContext),
  ];
  const ofContext = ({ source, description, innerStack, children }: ContextData): (string | null | undefined)[] => [
    source,
    description,
    innerStack?.leaf?.description,
    ...ofFrames(innerStack?.frames ?? []),
    ...children.flatMap(ofContext),
  ];
  const ofFrames = memo((frames: readonly FrameData[]) => frames.flatMap(ofFrame).filter(isText));
  // Of an origin the page shows one line. Its other calls would make matches that the reader can't see.
  const ofOrigin = memo((origin: readonly FrameData[]) => {
    const frame = originFrame(origin, false);
    return frame ? [placeLabel(frame, folder), frame.source].filter(isText) : [];
  });

  const ofStack = ({ id, name, labels, frames, origin, leaf, error, abandoned, threadId }: StackData): Terms => ({
    own: [
      name,
      ...Object.entries(labels).flatMap(([key, value]) => [`${key}=${value}`, value]),
      leaf?.kind,
      leaf?.description,
      error,
      verdicts.get(id)?.label,
      abandoned && 'abandoned',
      threadId !== undefined && `thread ${threadId}`,
    ].filter(isText),
    shared: [ofFrames(frames), ofOrigin(origin), ...(leaf ? [ofOrigin(leaf.origin)] : [])],
  });
  return new Map(stacks.map((stack) => [stack, ofStack(stack)]));
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}
