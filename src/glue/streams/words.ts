import { formatCount, withArticle } from '../../format/quantities.js';
import type { Value } from '../../model/value.js';
import { releaseOf } from '../owners/titles.js';
import { STDIO } from '../runtime/endpoints/stdio.js';
import { methodOf, type Stall, type Step } from './stalls.js';
import type { Stream } from './stream.js';
import { isReadline } from './targets.js';

/** A way through a collection or through a stream's own state is no name that the user would know. */
const NO_NAME = /\[…\]|\._(?:readable|writable)State/;
const VERBS: Readonly<Record<Step['link'], string>> = {
  target: 'pipes into',
  source: 'is fed by',
  inner: 'holds',
};
const WEB_METHODS = { construct: 'start', write: 'write', final: 'close' };

/** `form (busboy 1.6.0 Multipart: full)`, or with no name, `a Multipart (busboy 1.6.0: full)`. */
export function titleOf(value: Value, state = ''): string {
  const details = [userNameOf(value) ? kindOf(value) : releaseOf(value), state].filter(Boolean).join(': ');
  return nameOf(value) + (details && ` (${details})`);
}

/** `form`, `stdin` or `a Multipart`. */
export function nameOf(value: Value): string {
  const noun = classOf(value);
  const stdio = value.package === 'node' ? STDIO[value.number('fd') ?? -1] : undefined;
  return stdio ?? userNameOf(value) ?? withArticle(noun);
}

/** `busboy 1.6.0 Multipart`. */
export function kindOf(value: Value): string {
  return [releaseOf(value), classOf(value)].filter(Boolean).join(' ');
}

/** The way to the stream that does not move, and its state. It has no counts, so that alike waits share a finding. */
export function explain(stall: Stall): string {
  const { route } = stall;
  const legs = route.flatMap(({ link, value }, index) => {
    if (route[index + 1]?.link === link) return [];
    const passed = index - route.findLastIndex((step, at) => at < index && step.link !== link) - 1;
    const also = link === 'target' && route[index - passed - 1]?.link === 'source' ? 'also ' : '';
    const isAlike = also && titleOf(value) === titleOf(route[index - passed - 1]!.value);
    const title = isAlike ? titleOf(value).replace(/^an? /, 'another ') : titleOf(value);
    return `${also}${VERBS[link]} ${title}${passed > 0 ? `, by way of ${formatCount(passed, 'other stream')}` : ''}`;
  });
  return legs.length === 0 ? `It ${predicateOf(stall)}.` : `It ${legs.join(', which ')}. That ${predicateOf(stall)}.`;
}

/** A few words for a leaf: `full, 65,536 bytes unread, no reader`. */
export function stateOf({ fault, stream }: Stall, hasCounts: boolean): string {
  const { output } = stream;
  if (fault === 'unread' || fault === 'slow-reader') {
    const { buffered, unit, isFull, phase, reader } = output!;
    return [
      buffered > 0 && (phase === 'ending' ? 'ended' : isFull && 'full'),
      buffered > 0 && hasCounts && `${formatCount(buffered, unit)} unread`,
      reader === 'none' ? 'no reader' : reader === 'paused' ? 'paused' : 'not being read',
    ]
      .filter(Boolean)
      .join(', ');
  }
  if (fault === 'no-callback') return `in ${stepOf(stream)}()`;
  if (fault === 'no-destroy-callback') return 'in destroy()';
  if (fault === 'no-close') return 'marked as destroyed';
  return fault === 'no-input-end' || fault === 'no-output-end' ? 'not ended' : fault;
}

/** `was destroyed by an error (ECONNRESET) before its end`. The message of an error may have values in it. */
export function destruction({ error, value, input }: Stream): string {
  if (value.object('outputData')) return input?.phase === 'open' ? 'has closed before its end' : 'has closed';
  const code = error?.string('code');
  const by = error ? ` by an error${code && /^[A-Z][A-Z_\d]{1,39}$/.test(code) ? ` (${code})` : ''}` : '';
  return `was destroyed${by} before its end`;
}

function predicateOf({ fault, stream, route }: Stall): string {
  const isWeb = stream.value.string('@kType') !== undefined;
  const isSource = route.at(-1)?.link === 'source';
  switch (fault) {
    case 'unread':
    case 'slow-reader':
      return unread(stream);
    case 'corked':
      return 'is corked, and writes nothing until uncork() is called';
    case 'destroyed':
      return destruction(stream) + (isSource ? ', and pipe() does not pass that on' : '');
    case 'no-callback':
      return `is in its ${stepOf(stream)}(), which has not ${isWeb ? 'finished' : 'called back'}`;
    case 'no-destroy-callback':
      return 'is in its destroy(), which has not called back';
    case 'no-close':
      return 'is marked as destroyed, so it passes no more data on, but it has not emitted "close"';
    case 'ended':
      return 'has ended already, and so gives no more data and no "end"';
    case 'no-output-end':
      return `is empty, and has not been ended with ${isWeb ? 'close()' : 'push(null)'}`;
    case 'no-input-end':
      return `has dealt with all that was written to it, and its ${isWeb ? 'close' : 'end'}() has not been called`;
  }
}

function unread({ output }: Stream): string {
  const { buffered, isFull, phase, reader } = output!;
  const who = {
    none: 'nothing reads it',
    paused: 'it is paused, so nothing reads it',
    pulling: 'its reader has not asked for more',
  }[reader as 'none' | 'paused' | 'pulling'];
  if (buffered > 0)
    return `${phase === 'ending' ? 'has ended with unread data' : isFull ? 'is full' : 'has unread data'}, and ${who}`;
  return `${isFull ? 'takes a chunk' : 'ends'} only when it is read, and ${who}`;
}

function stepOf(stream: Stream): string {
  const { pending = 'write' } = stream.input ?? {};
  const isTransform = stream.output !== undefined && pending !== 'construct';
  return (
    methodOf(stream)?.slice(1) ?? (isTransform ? (pending === 'write' ? 'transform' : 'flush') : WEB_METHODS[pending])
  );
}

function userNameOf({ name }: Value): string | undefined {
  return NO_NAME.test(name ?? '') ? undefined : name;
}

/** The class of a web stream may be an internal one, and `Interface` alone says little. */
function classOf(value: Value): string {
  return value.string('@kType') ?? (isReadline(value) ? 'readline Interface' : value.className);
}
