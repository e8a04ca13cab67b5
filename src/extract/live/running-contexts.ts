import { functionKeyOf, keysOfFunction } from '../../engine/function-code.js';
import { isGenerator } from '../../engine/generator.js';
import { dataProperty, isObject } from '../../engine/preview.js';
import { DISPOSAL_HELPER } from '../../glue/compiled-using.js';
import type { RunningScope } from '../../host/running-scopes.js';
import type { ContextData, FrameData } from '../../model/dump.js';
import type { Site } from '../../model/site.js';
import { locate } from '../../source/locate.js';
import { calledOnLine, namesAround } from '../../source/syntax.js';
import { surroundingsOf, type Written } from '../contexts/written.js';
import { contextOf, hasObject } from './objects.js';
import type { Reading } from './reading.js';
import { compiledResources, isDisposable, SYNC_DISPOSERS } from './variables.js';

/** A synchronous call. */
export interface RunningCall {
  readonly site: Site;
  /** Undefined where its variables can't be had. Asking may pause the thread. */
  readonly scope: () => RunningScope | undefined;
}

const DISPOSER = /\.dispose\]$/;

/** What a running call holds open. `callees` are the calls that it is in, outermost first. */
export function runningContexts(
  frame: FrameData,
  call: RunningCall,
  callees: readonly RunningCall[],
  reading: Reading,
): ContextData[] {
  const { open, releasing } = surroundingsOf(frame);
  const isWorthALook = [...open, ...(releasing ?? [])].some(
    (each) => hasObject(each) && (each.kind === 'using' || each.valueVariable !== null),
  );
  const isCompiled = DISPOSAL_HELPER.test(callees[0]?.site.functionName ?? '');
  const callee = isCompiled ? callees.slice(1).find(({ site }) => site.functionName !== 'next') : callees[0];
  let scope = isWorthALook ? call.scope() : undefined;
  if (scope && releasing && isCompiled) scope = withResources(scope, releasing, callee);
  const written = (releasing && callee && released(releasing, frame, scope, callee, isCompiled)) || open;
  return written.flatMap((each) => contextOf(each, objectOf(each, written, scope), scope ?? NO_SCOPE, reading));
}

const NO_SCOPE = { variables: new Map<string, unknown>(), blocks: [] };

/**
 * The call of a disposer is in no line of the source, and has the position of another statement of the block.
 * So it is told by what was called. Gives what is still open then, or undefined if the frame calls no disposer.
 */
function released(
  releasing: readonly Written[],
  frame: FrameData,
  scope: RunningScope | undefined,
  callee: RunningCall,
  isCompiled: boolean,
): Written[] | undefined {
  const name = callee.site.functionName ?? '';
  const isWritten = calledOnLine(frame)?.includes(name) || /\.dispose\b/.test(frame.source ?? '');
  if (isWritten && !isCompiled) return undefined;

  const candidates = releasing.filter(({ kind, isExiting }) => kind === 'using' && isExiting);
  const objects = new Map(candidates.map((each) => [each, objectOf(each, releasing, scope)]));
  const disposed = candidates.filter((each) => isDisposerOf(objects.get(each), callee.site));
  const isNamed = DISPOSER.test(name) || (callee.site.script === null && name === 'dispose');
  if (!isCompiled && !isNamed && disposed.length === 0) return undefined;

  const receiver = scope && callee.scope()?.receiver;
  const makers = callee.site.script === null ? ['DisposableStack'] : namesAround(locate(callee.site));
  const exiting = [
    candidates.filter((each) => receiver !== undefined && objects.get(each) === receiver),
    disposed,
    candidates.filter(({ maker }) => maker !== null && makers.includes(maker)),
    candidates,
  ].find((list) => list.length > 0);
  // Resources go in reverse, so those after it are gone.
  return releasing
    .slice(0, releasing.indexOf(exiting!.at(-1)!) + 1)
    .map((each) =>
      candidates.includes(each) && !exiting!.includes(each) ? { ...each, isExiting: false, isCalled: false } : each,
    );
}

/** A compiler's `finally` can't see the block's variables. Its list has the resources, but for the one that is going. */
function withResources(scope: RunningScope, releasing: readonly Written[], callee?: RunningCall): RunningScope {
  const resources = [...(compiledResources(scope) ?? []), callee?.scope()?.receiver];
  const usings = releasing.filter(({ kind }) => kind === 'using');
  const own = usings.flatMap(({ valueVariable: name, isExiting }, index) =>
    isExiting && name !== null ? [[name, resources[index]] as const] : [],
  );
  return resources.length > usings.length ? scope : { ...scope, blocks: [...scope.blocks, new Map(own)] };
}

function isDisposerOf(object: unknown, site: Site): boolean {
  const methods = SYNC_DISPOSERS.map((key) => dataProperty(object, key)).filter(isObject);
  return methods.some((method) => keysOfFunction(method).includes(functionKeyOf(site)));
}

/** By its variable, unless an inner context has one of the same name. A minifier may have given the name to another. */
function objectOf(written: Written, all: readonly Written[], scope: RunningScope | undefined): unknown {
  const { valueVariable: name, kind } = written;
  if (!scope || name === null || all.filter((each) => each.valueVariable === name).length > 1) return undefined;
  const values = scope.blocks.filter((block) => block.has(name)).map((block) => block.get(name));
  const fitting = values.filter(kind === 'using' ? isDisposable : isGenerator);
  return fitting.length === 1 ? fitting[0] : undefined;
}
