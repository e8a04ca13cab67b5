import { formatOrdinal } from '../../format/quantities.js';
import type { Cause } from '../../model/cause.js';
import type { FrameData } from '../../model/dump.js';
import { GENERATOR_QUEUE } from '../../model/hold.js';
import { memo } from '../../model/memo.js';
import { isShown } from '../../model/user-code.js';
import type { Value } from '../../model/value.js';
import { frameLabel, labelOf } from '../owners/keepers.js';
import type { Glue, TaskView, Wait, WaitMeaning } from '../types.js';
import { titleOf } from './words.js';

/** A call of `next()`, `return()` or `throw()` that an async generator has queued behind an earlier one. */
export const generatorGlue: Glue = {
  name: 'generators',
  describeLeaf: (wait) => readRequest(wait)?.meaning,
  findCause: (wait) => readRequest(wait)?.cause,
};

interface Request {
  readonly meaning: WaitMeaning;
  readonly cause: Cause | undefined;
}

const RULE = 'A return() does not interrupt a generator: it is queued until the pending next() has its value.';

const readRequest = memo((wait: Wait): Request | undefined => ofGenerator(wait) ?? ofStreamIterator(wait));

function ofGenerator({ holds: [hold], origin }: Wait): Request | undefined {
  if (hold?.key !== GENERATOR_QUEUE || !hold.ahead) return undefined;
  const { ahead, entry, position = 2 } = hold;
  const generator = entry.functionName && entry.package !== 'node' ? `${entry.functionName}()` : 'an async generator';
  // Only the tracker knows which method was called.
  const [own, first] = [methodIn(origin), methodIn(ahead.origin)];
  const waitsFor = `${own ?? 'a call'} ${own ? 'of' : 'on'} ${generator}`;
  const subject = `${waitsFor}, queued behind an earlier ${first ?? 'one'}`;
  const caller = ahead.origin.findLast(isShown);
  const why = [
    `It is queued behind an earlier ${first ?? 'call'}${caller ? ` from ${frameLabel(caller)}` : ''}${whereOf(ahead, hold.owner)}.`,
    ...((own ?? 'return()') === 'return()' && (first ?? 'next()') === 'next()' ? [RULE] : []),
  ].join(' ');
  return {
    meaning: {
      kind: 'generator',
      description: `${subject}, ${formatOrdinal(position)} in its queue`,
      subject,
      waitsOn: [ahead],
    },
    // Several consumers of one generator take turns, and that is no fault.
    cause: own === 'next()' ? undefined : { kind: 'bottleneck', waitsFor, why },
  };
}

/** Since Node 26, a stream's iterator is no generator, and keeps the same queue by hand. */
function ofStreamIterator({ holds: [hold] }: Wait): Request | undefined {
  const scope = hold?.containers.find(
    (each) => each.type === 'scope' && each.boolean('inFlight') && each.package === 'node',
  );
  const [stream, method] = [scope?.object('stream'), hold?.entry.string('type')];
  if (!stream || !method) return undefined;
  const waitsFor = `${method}() of the iterator of ${titleOf(stream)}`;
  const why = `It is queued behind an earlier next(), which waits for a chunk. ${RULE}`;
  return {
    meaning: { kind: 'generator', description: `${waitsFor}, queued behind an earlier next()` },
    cause: method === 'next' ? undefined : { kind: 'bottleneck', waitsFor, why },
  };
}

function whereOf(task: TaskView, generator: Value): string {
  return task.frames.some(isShown) ? `, for which the generator waits in ${labelOf(task, generator)}` : '';
}

function methodIn(origin: readonly FrameData[]): string | undefined {
  const { file, functionName } = origin.at(-1) ?? {};
  return file === null && /^(?:next|return|throw)$/.test(functionName ?? '') ? `${functionName}()` : undefined;
}
