import type { Site } from '../model/site.js';
import { classNameIn, functionNameAt, isClassNode, isFunctionNode } from './names.js';
import { contains, nodesAt } from './parse.js';
import type { Mapped } from './script-map.js';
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
  return isFunctionNode(owner) && !contains(owner.body, start) && start <= offset && offset <= (owner.end ?? 0);
}

/** Whether a mapped site can be in this original text. `start` is where the start of its function is mapped to. */
export function fitsOriginal(source: SourceText, site: Site, { line, column }: Mapped, start?: Mapped | null): boolean {
  // Compilers map the start of an exported function to `export`, which is not part of the function.
  const keyword = start && /^export (default )?/.exec(source.line(start.line)?.slice(start.column - 1) ?? '');
  const functionColumn = start ? start.column + (keyword?.[0].length ?? 0) : null;
  if (!fits(source, { line, column, functionLine: start?.line ?? null, functionColumn })) return false;
  const path = nodesAt(source, line, column) ?? [];
  const written = functionNameAt(path, source.offsetOf(line, column) ?? 0);
  return isSameName(start?.name ?? site.functionName, written === 'constructor' ? classNameIn(path) : written);
}

/** Whether V8's name for a function can be that of the one in the source. V8 may put `get` or an owner before it. */
export function isSameName(running: string | null, written: string | null): boolean {
  return !running || !written || written.startsWith('[') || running.split(/[ .]/).at(-1) === written;
}
