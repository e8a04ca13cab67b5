import type { StackData } from '../../model/dump.js';
import type { Waiting } from '../../model/waiting.js';
import type { Draft } from './draft.js';

const NO_LABELS = Object.freeze({});
/** A task that is no more than this older than its wait has as good as one age. */
const SAME_AGE_MS = 100;

/** The draft as plain data. */
export function finish(draft: Draft, isAbandoned: boolean): Omit<Waiting, 'hasLostRace' | 'blocking' | 'isBackground'> {
  const { id, name, origin, frames, leaf, error, waitingMs } = draft;
  const ageMs = (draft.chain?.steps ?? []).reduce((oldest, step) => Math.max(oldest, step.ageMs ?? 0), 0);
  const stack: StackData = {
    id,
    name,
    labels: draft.task?.labels ?? NO_LABELS,
    waitingMs: waitingMs === null ? null : Math.max(0, Math.round(waitingMs)),
    ...(waitingMs !== null && ageMs >= waitingMs + SAME_AGE_MS && { ageMs: Math.round(ageMs) }),
    spawnedBy: draft.spawnedBy?.id ?? null,
    origin,
    frames,
    leaf: leaf && {
      kind: leaf.kind,
      description: leaf.description,
      waitsOn: leaf.waitsOn.map((awaited) => awaited.id),
      origin: leaf.origin,
      ...(leaf.timeLimitMs !== undefined && { timeLimitMs: leaf.timeLimitMs }),
      ...(leaf.count !== undefined && { count: leaf.count }),
      ...(leaf.threadId !== undefined && { threadId: leaf.threadId }),
    },
    error,
    ...(draft.spawnedBy && draft.asItem?.scope && { scope: draft.asItem.scope }),
    ...(draft.request && { request: draft.request }),
    ...(isAbandoned && { abandoned: true }),
  };
  return {
    stack,
    rule: leaf?.rule ?? 'each',
    needs: leaf?.needs.map((needed) => needed.id) ?? [],
    proof: leaf?.proof ?? null,
    isPlain: leaf?.isPlain ?? false,
    hasSettler: leaf?.hasSettler ?? false,
    summary: leaf?.summary ?? leaf?.description ?? '',
    subject: leaf?.subject ?? leaf?.summary ?? leaf?.description ?? '',
    ...(leaf?.cause && { cause: leaf.cause }),
    ...leaf?.threadFacts,
    ...(draft.asItem?.owner && { isOwned: true }),
    keepsAlive: leaf?.resources.some(({ referenced }) => referenced) ?? false,
  };
}
