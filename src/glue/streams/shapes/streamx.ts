import type { Value } from '../../../model/value.js';
import { listenersOf } from '../../runtime/internals.js';
import type { Input, Output, Stream } from '../stream.js';
import { pipeListenersOf, sourcesOf, targetsOf } from './pipes.js';

/** Which of the bits of one of streamx's constants are set. */
type Bits = (name: string) => 'none' | 'some' | 'all';

const CONSTANTS = ['DESTROYED', 'READ_DONE', 'READ_FLOWING', 'WRITE_DONE', 'WRITE_ACTIVE_AND_WRITING'];

/** streamx has all its flags in one number. Their places differ between versions, so its own constants are read. */
export function streamxOf(value: Value): Stream | undefined {
  const method = (value.object('_readableState') ?? value.object('_writableState'))?.object('update');
  if (CONSTANTS.some((name) => method?.number(name) === undefined)) return undefined;
  const bits: Bits = (name) => {
    const mask = method!.number(name) ?? 0;
    const set = value.number('_duplexState')! & mask;
    return set === 0 ? 'none' : set === mask ? 'all' : 'some';
  };
  return {
    value,
    output: outputOf(value, bits),
    input: value.object('_writableState') && inputOf(value, bits),
    life: bits('DESTROYED') === 'all' ? 'closed' : bits('DESTROYING') === 'all' ? 'closing' : 'open',
    error: value.object('_readableState', 'error') ?? value.object('_writableState', 'error'),
    sources: sourcesOf(value),
  };
}

function outputOf(value: Value, bits: Bits): Output | undefined {
  const state = value.object('_readableState');
  const [buffered, limit] = [state?.number('buffered'), state?.number('highWaterMark')];
  if (buffered === undefined || limit === undefined) return undefined;
  const targets = targetsOf(value);
  const hasListener = (event: string): boolean => listenersOf(value, event).length > 0;
  const idle = hasListener('readable') ? 'pulling' : targets.length > 0 || hasListener('data') ? 'paused' : 'none';
  return {
    buffered,
    unit: 'byte',
    isFull: buffered > 0 && buffered >= limit,
    phase: bits('READ_DONE') === 'all' ? 'ended' : bits('READ_ENDING') === 'all' ? 'ending' : 'open',
    reader: bits('READ_FLOWING') === 'none' ? idle : 'flowing',
    targets,
  };
}

function inputOf(value: Value, bits: Bits): Input {
  const phase = bits('WRITE_DONE') === 'all' ? 'finished' : bits('WRITE_FINISHING') === 'all' ? 'ending' : 'open';
  const active = bits('WRITE_ACTIVE_AND_WRITING');
  return {
    phase,
    pending: active === 'all' ? 'write' : active === 'some' && phase === 'ending' ? 'final' : undefined,
    isCorked: bits('WRITE_CORKED') === 'all' && Boolean(value.number('_writableState', 'buffered')),
    needsDrain: bits('WRITE_QUEUED_AND_UNDRAINED') !== 'none' || active !== 'none',
    isFed: pipeListenersOf(value).length > 0,
  };
}
