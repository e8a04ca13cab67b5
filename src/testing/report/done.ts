// A step that takes `done` has a promise that stands for the call of it. This puts what is known of that into its words.
import { escapeText } from '../../format/escape.js';
import { SETS_TIMER, waitOnRoute } from '../../glue/runtime/callback.js';
import { partsOf, type Code } from '../../glue/runtime/syntax/code.js';
import { isUseOf, routesOf, type Route } from '../../glue/runtime/syntax/handovers.js';
import type { Glue, Wait } from '../../glue/types.js';
import type { Finding, FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isShown } from '../../model/user-code.js';
import type { Waiting } from '../../model/waiting.js';
import { isFunctionNode } from '../../source/names.js';
import { lastNameOf } from '../../source/nodes.js';
import { sourceLine, syntaxAt } from '../../source/syntax.js';
import { activeTracker } from '../../track/active.js';
import type { Step } from '../step.js';
import { placeOf, type FakeClock } from './fake-clock.js';
import { causeOfFakeTimer, framesOfCall, waitOnFakeTimer } from './fake-timers.js';
import { functionStart } from './function-start.js';

/** The parameter in the source of a step's function. */
interface Parameter {
  readonly name: string;
  readonly start: FrameData;
  /** The lines that mention it. */
  readonly uses: readonly FrameData[];
  /** The calls that are handed it, or a callback that calls it. */
  readonly routes: readonly Route[];
}

const MAX_USES = 3;

/** Says what has to happen for `done` to be called, as Node's glue does for the resolver of a promise made by hand. */
export function doneGlue(steps: ReadonlyMap<string | undefined, Step>, clock: FakeClock): Glue {
  const routesBehind = memo(({ promise }: Wait): readonly Route[] => {
    const id = promise && activeTracker()?.idOf(promise);
    const step = id === undefined ? undefined : [...steps.values()].find((s) => s.owesDone && s.doneId === id);
    return (step?.owesDone && parameterOf(step.owesDone)?.routes) ?? [];
  });
  const fakeTimerOf = (wait: Wait): Code | undefined =>
    routesBehind(wait).find(([step]) => clock.isFaked(lastNameOf(step!.code.node)))?.[0]?.code;
  return {
    name: 'done',
    describeLeaf(wait) {
      // What the heap shows is surer than what is written.
      if (wait.isLost || (wait.holds.length > 0 && !fakeTimerOf(wait))) return undefined;
      const everything = { ...wait, resources: wait.openResources };
      const real = routesBehind(wait)
        .map((route) => waitOnRoute(route, everything))
        .find(Boolean);
      const timers = !real && fakeTimerOf(wait) && clock.pending();
      return timers ? waitOnFakeTimer(timers) : real && { resources: [], ...real };
    },
    findCause(wait) {
      const call = wait.isLost ? undefined : fakeTimerOf(wait);
      const timers = call && clock.pending();
      return timers && causeOfFakeTimer(timers, framesOfCall(call), clock);
    },
  };
}

/** Whether the step never mentions its `done`, or hands it only to timers. Then the heap need not be read for its holder. */
export function isDoneExplained({ owesDone }: Step): boolean {
  const { uses, routes = [] } = (owesDone && parameterOf(owesDone)) ?? {};
  const isTimer = ([step]: Route): boolean => SETS_TIMER.test(lastNameOf(step!.code.node));
  return uses?.length === 0 || (routes.length > 0 && routes.every(isTimer));
}

/** That the step has not called `done`, and why. `top` is the task of the promise that stands for the call. */
export function doneFinding(step: Step, top: Waiting | undefined): Finding {
  const parameter = step.owesDone && parameterOf(step.owesDone);
  const isLost = Boolean(top?.proof);
  const place = parameter ? ` (${placeOf(parameter.start)})` : '';
  const lines = [`the ${escapeText(step.title, 300)}${place} never called done().`];
  if (parameter?.uses.length === 0)
    lines.push(`The runner takes its parameter "${parameter.name}" for that callback, and its code never uses it.`);
  else if (isLost) lines.push('Nothing is left that could call it.');
  else if (top?.cause) lines.push(`It waits for ${top.cause.waitsFor}. ${top.cause.why}`);
  else if (top && !top.isPlain) lines.push(`It waits on: ${top.stack.leaf!.description}`);
  if (!parameter) lines.push('The runner takes a parameter that it has no other value for to be that callback.');
  for (const use of parameter?.uses.slice(0, MAX_USES) ?? [])
    lines.push(`It is used at ${placeOf(use)}: ${use.source}`);
  return { kind: 'missing-done', message: lines.join('\n'), stackIds: top ? [top.stack.id] : [], proved: true };
}

/** Undefined where the source is unknown, or the function is a runner's wrapper such as that of `test.each`. */
const parameterOf = memo((fn: object): Parameter | undefined => {
  const start = functionStart(fn);
  const syntax = start && isShown(start) ? syntaxAt(start) : null;
  const depth = syntax?.path.findLastIndex(isFunctionNode) ?? -1;
  const node = syntax?.path[depth];
  if (!start || !syntax || !isFunctionNode(node) || node.loc!.start.line !== start.line) return undefined;
  const last = node.params.at(-1);
  if (last?.type !== 'Identifier') return undefined;
  const code: Code = { node, around: syntax.path.slice(0, depth), text: syntax.text, frames: [start] };
  const lines = partsOf(code, last.name).flatMap((each) => (isUseOf(each, last.name) ? each.node.loc!.start.line : []));
  const uses = [...new Set(lines)].map((line) => ({ ...start, line, source: sourceLine(start.file, line) }));
  return { name: last.name, start, uses, routes: routesOf(code, last.name) };
});
