import { safeJson } from '../../format/escape.js';
import type { FrameData } from '../../model/dump.js';
import type { Branch, Profile } from '../profile.js';

/** One line of JSON. docs/record.md has its fields. */
export function formatJson({ lines, tree, findings, ...rest }: Profile): string {
  const data = {
    profile: 1,
    ...rest,
    lines: lines.map(({ frame, meanWaiting, history, ...facts }) => ({
      ...positionOf(frame),
      meanWaiting: rounded(meanWaiting),
      ...facts,
      history: history.map(rounded),
    })),
    tree: tree.map(dataOf),
    findings: findings.map(({ kind, message, proved }) => ({ kind, message, proved })),
  };
  return `${safeJson(data)}\n`;
}

function dataOf({ frame, request, meanWaiting, children }: Branch): object {
  const what = frame ? positionOf(frame) : { request };
  return { ...what, meanWaiting: rounded(meanWaiting), children: children.map(dataOf) };
}

function positionOf({ file, line, column, functionName, className, source, package: name = null }: FrameData): object {
  return { file, line, column, functionName, className, source, package: name };
}

function rounded(mean: number): number {
  return Number(mean.toPrecision(5));
}
