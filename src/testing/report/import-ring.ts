import { clickableFolder, placeLabel } from '../../format/positions.js';
import type { Finding, FrameData, StackData } from '../../model/dump.js';
import { reach } from '../../model/reach.js';
import { isShown } from '../../model/user-code.js';
import { isCall, lastNameOf } from '../../source/nodes.js';
import { syntaxAt } from '../../source/syntax.js';

/** A deadlock in which each line waits for an import, in those words. Undefined for any other finding. */
export function asImportRing(finding: Finding, stacks: readonly StackData[]): Finding | undefined {
  if (finding.kind !== 'deadlock') return undefined;
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  const awaitedBy = ({ leaf }: StackData): StackData[] => leaf?.waitsOn.flatMap((id) => byId.get(id) ?? []) ?? [];
  const ring = [...reach(new Set([byId.get(finding.stackIds[0]!)!]), awaitedBy)];
  const lines = ring.flatMap(({ frames }) => frames.filter(isShown));
  const factory = lines.findIndex(isInMockFactory);
  const isSimple = ring.every((stack) => awaitedBy(stack).length === 1);
  // Vitest 2 has no lines in its source map for the `vi.mock` calls that it hoists.
  const fits = (frame: FrameData): boolean => frame.line === null || isImport(frame) || isInMockFactory(frame);
  if (!isSimple || !lines.some(isImport) || !lines.every(fits)) return undefined;
  const start = Math.max(factory, 0);
  const places = [...lines.slice(start), ...lines.slice(0, start + 1)].map((line) =>
    placeLabel(line, clickableFolder(undefined)),
  );
  const why =
    factory < 0
      ? 'Each import waits for the next module to finish loading.'
      : `The mock's factory at ${places[0]} waits for a module, and that module waits for the mock.`;
  return { ...finding, message: `a cycle of imports: ${places.join(' → ')}\n${why}` };
}

function isImport(frame: FrameData): boolean {
  return (syntaxAt(frame)?.path ?? []).some((node) => {
    if (node.type === 'AwaitExpression') return isCall(node.argument) && node.argument.callee.type === 'Import';
    return 'source' in node && Boolean(node.source);
  });
}

function isInMockFactory(frame: FrameData): boolean {
  return (syntaxAt(frame)?.path ?? []).some((node) => isCall(node) && /^(?:mock|doMock)$/.test(lastNameOf(node)));
}
