import { isGenerator, readGenerator, type GeneratorView } from '../../engine/generator.js';
import { preview } from '../../engine/preview.js';
import type { FrameData, FrameKind } from '../../model/dump.js';
import { contextsOf } from '../contexts/index.js';
import { surroundingsOf } from '../contexts/written.js';
import { changed } from '../extraction.js';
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

  const place = frameOf(view.isIdle || view.isDelegating ? 'yield' : 'await', generator, view, reading);
  const frame = changed(place, { contexts: contextsOf(place, generator, reading) });
  if (view.isIdle) return { frames: [frame], leaf: null };
  if (!view.isDelegating) return awaitingPart(generator, frame, reading);

  const { references, advice } = reading.sources;
  const named = iteratedBy(view, surroundingsOf(place).delegate);
  return {
    frames: [frame],
    leaf: leafOf('unknown', `an unknown delegate of yield*${references ? '' : `: ${advice}`}`),
    delegate: () => (isGenerator(named) ? named : references?.delegateOf(generator)),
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
