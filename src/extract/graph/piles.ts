import { originFrame, placeLabel } from '../../format/positions.js';
import { formatNumber } from '../../format/quantities.js';
import type { Reason } from '../../model/options.js';
import { WANTS_PILES, type Pile } from '../../model/pile.js';
import { isUserFrame } from '../../model/user-code.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { BARE_LEAF, Draft } from './draft.js';
import type { Drafts } from './drafts.js';

interface Occasion {
  readonly folder: string | null;
  readonly reason?: Reason | undefined;
}

/** One draft for each pile, however large it is. */
export function pileDrafts(
  { piles = [] }: WaitGraph,
  drafts: Drafts,
  extraction: Extraction,
  { folder, reason }: Occasion,
): Draft[] {
  if (!WANTS_PILES.has(reason)) return [];
  const describe = ({ type, count, owner, raced, origin }: Pile<WaitNode>): string => {
    const number = formatNumber(count);
    if (type === 'promises') return `${number} pending promises${owner ? ` in ${owner}` : ''} that no task awaits`;
    const maker = originFrame(extraction.origin(raced?.origin ?? []), false);
    const promise = owner ?? (maker ? `the promise made at ${placeLabel(maker, folder)}` : 'one promise');
    // A heap does not know the races that are over, but as a rule the loop is at its next turn.
    const racer = origin.length === 0 ? racerOf(raced, drafts)?.frames.findLast(isUserFrame) : undefined;
    const now = racer ? `, which is in a race at ${placeLabel(racer, folder)} now` : '';
    return `${number} reactions left by finished races on ${promise}${now}`;
  };
  return piles.map((pile) => {
    const { type, count, origin } = pile;
    const draft = new Draft(
      { id: drafts.edges.newId(), origin, waitingMs: null, task: null, startedBy: null },
      extraction,
    );
    const description = describe(pile);
    draft.leaf = {
      ...BARE_LEAF,
      kind: 'pile-up',
      description,
      count,
      origin: draft.leafOrigin,
      threadFacts: { pile: type },
    };
    return draft;
  });
}

function racerOf(raced: WaitNode | undefined, { list }: Drafts): Draft | undefined {
  return list.find(
    ({ chain }) => chain?.end?.type === 'combinator' && chain.end.members.some(({ id }) => id === raced?.id),
  );
}
