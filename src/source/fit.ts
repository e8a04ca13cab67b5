import type { Site } from '../model/site.js';
import { isClassNode, isFunctionNode } from './names.js';
import { holds, nodesAt } from './parse.js';
import type { SourceText } from './text.js';

type Place = Pick<Site, 'line' | 'column' | 'functionLine' | 'functionColumn'>;

/** Whether a site can be in this text: its position is there, inside a function that starts where V8 says. */
export function fits(source: SourceText, { line, column, functionLine, functionColumn }: Place): boolean {
  const offset = source.offsetOf(line ?? 1, column ?? 1);
  if (offset === null) return false;
  if (functionLine === null || functionColumn === null) return true;
  // That is where V8 starts the top level.
  if (functionLine === 1 && functionColumn === 1) return true;

  const start = source.offsetOf(functionLine, functionColumn);
  if (start === null) return false;
  const path = nodesAt(source, functionLine, functionColumn);
  if (!path) return true;
  const owner = path.findLast((node) => isFunctionNode(node) || isClassNode(node));
  // V8 makes up a function for a class's initialisers, and releases differ on where in the class it starts.
  if (isClassNode(owner)) return offset <= (owner.end ?? 0);
  return isFunctionNode(owner) && !holds(owner.body, start) && start <= offset && offset <= (owner.end ?? 0);
}
