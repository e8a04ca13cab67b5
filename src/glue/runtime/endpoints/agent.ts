import { formatCount } from '../../../format/quantities.js';
import type { Cause } from '../../../model/cause.js';
import { pushTo } from '../../../model/lists.js';
import type { Endpoint, Queue } from './endpoint.js';

const USES: Readonly<Record<NonNullable<Endpoint['stage']>, readonly [one: string, many: string]>> = {
  unread: ['has a response whose body is unread', 'have responses whose bodies are unread'],
  body: ['has a response whose body has not ended', 'have responses whose bodies have not ended'],
  sent: ['has not been answered', 'have not been answered'],
};
const ADVICE = 'A socket comes back only when its response has been read to the end, or destroyed.';

/** Names the limit, and what has the sockets. */
export function causeOfQueue({ owner, limit, users }: Queue): Omit<Cause, 'waitsFor'> | undefined {
  const byStage = new Map<NonNullable<Endpoint['stage']>, Endpoint[]>();
  for (const user of users()) pushTo(byStage, user.stage ?? 'sent', user);
  if (byStage.size === 0) return undefined;
  const uses = [...byStage].map(([stage, [first, ...others]]) => {
    const more = others.length > 0 ? ` and ${formatCount(others.length, 'more request')}` : '';
    return `${first!.name}${more} ${USES[stage][more ? 1 : 0]}`;
  });
  const isUnread = byStage.has('unread');
  const why = `It has not been sent: ${owner} has no free socket${limit ? ` (${limit})` : ''}. ${uses.join('; ')}.`;
  return { kind: isUnread ? 'stall' : 'bottleneck', why: isUnread ? `${why} ${ADVICE}` : why };
}
