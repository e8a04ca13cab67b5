import { readGenerator, type GeneratorView } from '../../engine/generator.js';
import { preview } from '../../engine/preview.js';
import type { FrameData, FrameKind } from '../../model/dump.js';
import { contextsOf } from '../contexts/index.js';
import { surroundingsOf } from '../contexts/written.js';
import { changed } from '../extraction.js';
import { isOwnIterator, recallIterator, rememberIterator } from './iterators.js';
import { leafOf, type Part } from './part.js';
import { promisePart } from './promise-part.js';
import type { Reading } from './reading.js';
import { runningPart } from './running-part.js';
import { iteratedBy } from './variables.js';

/** The frame of one generator, and what it delegates to or waits on. */
export function generatorPart(generator: object, reading: Reading): Part {
  const view = readGenerator(generator);
  const subject = view.site.functionName === null ? 'the generator' : `the generator ${view.site.functionName}`;
  if (view.state === 'closed') return { frames: [], leaf: leafOf('finished', `${subject} has finished`) };
  if (view.state === 'created') {
    return {
      frames: [frameOf('call', generator, view, reading)],
      leaf: leafOf('not-started', `${subject} has not started`),
    };
  }
  if (view.state === 'running') {
    const frames = runningPart(view.generatorFunction, reading) ?? [
      changed(frameOf('call', generator, view, reading), { approximate: true }),
    ];
    return { frames, leaf: leafOf('running', `${subject} is running`) };
  }

  const isAtYield = view.isIdle || view.isDelegating;
  const hidden = isAtYield && view.isAsync ? hiddenAwaitPart(generator, view, reading) : undefined;
  if (hidden) return hidden;
  const place = frameOf(isAtYield ? 'yield' : 'await', generator, view, reading);
  const frame = changed(place, { contexts: contextsOf(place, generator, reading) });
  if (view.isIdle) return { frames: [frame], leaf: null };
  if (!view.isDelegating) return awaitingPart(generator, frame, reading);

  const { references, advice } = reading.sources;
  const { delegate, isConstant, isOnce } = surroundingsOf(place);
  const named = iteratedBy(view, delegate, isConstant);
  const key = `${view.site.line}:${view.site.column}`;
  const recall = (): object | undefined =>
    reading.options.deep === false ? undefined : recallIterator(generator, key, isOnce);
  return {
    frames: [frame],
    leaf: leafOf('unknown', `an unknown delegate of yield*${references ? '' : `: ${advice}`}`),
    delegate: () =>
      isOwnIterator(named) ? named : (recall() ?? rememberIterator(generator, key, references?.delegateOf(generator))),
  };
}

/**
 * Two kinds of await have the position of a `yield`: that for a promise which is yielded, and that for a disposer, when
 * the `yield` ends its block. Only the request that the generator is still working on tells them from a pause.
 */
function hiddenAwaitPart(generator: object, view: GeneratorView, reading: Reading): Part | undefined {
  const { sources } = reading;
  const mayDispose = surroundingsOf(reading.frame('await', view.site)).disposing !== null;
  if (!mayDispose && (view.isDelegating || !sources.isAwaitedAt(view.site))) return undefined;
  const request = sources.references?.requestOf(generator);
  const part = request && promisePart(request, reading, true);
  const [own, ...rest] = part?.frames ?? [];
  if (!part || !own || (view.isDelegating && !own.contexts.some(({ isExiting }) => isExiting))) return undefined;
  return {
    ...part,
    frames: [changed(frameOf('await', generator, view, reading), { contexts: own.contexts }), ...rest],
  };
}

/** An async generator that is at an `await` is the task of the call of `next()` that it works on. */
function awaitingPart(generator: object, frame: FrameData, reading: Reading): Part {
  const { references, advice, hasGraph } = reading.sources;
  const request = hasGraph ? references?.requestOf(generator) : undefined;
  const part = request && promisePart(request, reading);
  const [own, ...rest] = part?.frames ?? [];
  if (part && own?.file === frame.file && own.line === frame.line) {
    return { ...part, frames: [changed(frame, { contexts: own.contexts }), ...rest] };
  }

  const loop = surroundingsOf(frame).open.at(-1);
  const isInNext = loop?.kind === 'for-of' && loop.isCalled;
  const delegate = (): object | undefined => references?.iteratorsOf(generator).at(-1);
  const way = hasGraph && !references ? advice : 'call track() before it starts, or pass { deep: true }';
  return { frames: [frame], leaf: leafOf('unknown', `an unknown promise: ${way}`), ...(isInNext && { delegate }) };
}

function frameOf(kind: FrameKind, generator: object, view: GeneratorView, reading: Reading): FrameData {
  const frame = reading.frame(kind, view.site, () => reading.live.of(generator));
  if (!reading.options.locals) return frame;
  return changed(frame, {
    locals: Object.fromEntries([...view.variables].map(([name, value]) => [name, preview(value)])),
  });
}
