import type { Dump, Finding } from '../model/dump.js';

/** The dump with only these findings, their stacks, and what those wait on. */
export function narrowTo(dump: Dump, findings: readonly Finding[]): Dump {
  const byId = new Map(dump.stacks.map((stack) => [stack.id, stack]));
  const kept = new Set(findings.flatMap(({ stackIds }) => stackIds));
  for (const id of kept) for (const next of byId.get(id)?.leaf?.waitsOn ?? []) kept.add(next);
  const stacks = dump.stacks
    .filter(({ id }) => kept.has(id))
    .map((stack) => (stack.spawnedBy === null || kept.has(stack.spawnedBy) ? stack : { ...stack, spawnedBy: null }));
  return { ...dump, stacks, findings };
}
