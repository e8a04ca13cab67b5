import type { Node } from '@babel/types';
import { isRuntimeSite, UNKNOWN_SITE, type Site } from '../../model/site.js';
import type { StepFrame } from '../../model/wait-graph.js';
import { locate } from '../../source/locate.js';
import { scriptOf } from '../../source/script.js';
import { syntaxAt } from '../../source/syntax.js';
import { withinFunction } from '../contexts/nodes.js';

const HELPER = /(^|\.)(__awaiter|__async)(\$?\d+)?$/;
const BABEL_DRIVER = /^asyncGeneratorStep(\$?\d+)?$/;
// What stands right outside a generator's body on the stack: its own methods, or those of an ES5 stand-in.
const RESUMING = /(^|\.)(next|throw|step|tryCatch)$/;
// Babel calls the compiled function from a wrapper that has the name, by way of this.
const FORWARDING = /^apply\(this,\s*arguments\)/;

const drivers = new WeakMap<Site, boolean>();
const namedSites = new WeakMap<Site, Site>();
const callers = new WeakMap<readonly Site[], readonly Site[]>();
const suspensions = new WeakMap<Site, boolean>();

/** Whether the site is in the helper of tsc or esbuild, which the compiled function itself calls. */
export function isHelperByName(site: Site | undefined): boolean {
  return HELPER.test(site?.functionName ?? '');
}

/** Whether this call of `then` is how the helper that made a promise at `helper` waits for what a generator yields. */
export function isDriver(then: Site, helper: Site): boolean {
  if (then.script !== helper.script) return false;
  if (isHelperByName(helper)) return then.functionName === 'step';
  if (BABEL_DRIVER.test(then.functionName ?? '')) return true;
  let known = drivers.get(then);
  if (known === undefined) {
    // A minifier leaves no names, but every helper has `result.done ? resolve(…) : ….then(next, fail)`.
    const { before, after } = textAround(then);
    known = /\.done\b[^]*\.value\b|\.value\b[^]*\.done\b/.test(before) && /^then\([\w$]+,\s*[\w$]+\)/.test(after);
    drivers.set(then, known);
  }
  return known;
}

/** The frame of a compiled call, from the calls that made its promise and those that made what it waits on. */
export function compiledFrame(kind: 'await' | 'return', made: readonly Site[], awaited: readonly Site[]): StepFrame {
  const own = made[ownIndex(made)];
  const body = awaited.find((site, index) => isGeneratorBody(site, awaited[index + 1]));
  if (body && (!own || own.script === body.script) && isSuspension(body)) return { kind, site: named(body, own) };
  return { kind, site: own ?? UNKNOWN_SITE, approximate: true };
}

/** The calls that led to the compiled function. */
export function callerSitesOf(made: readonly Site[]): readonly Site[] {
  let sites = callers.get(made);
  if (!sites) callers.set(made, (sites = made.slice(ownIndex(made) + 1 || 1)));
  return sites;
}

/** Where the function that has the name stands among the calls. It is -1 for `const f = _asyncToGenerator(…)`. */
function ownIndex(made: readonly Site[]): number {
  const [helper, first, second] = made;
  if (!first) return -1;
  if (isHelperByName(helper)) return 1;
  const { after } = textAround(first);
  if (FORWARDING.test(after)) {
    const isInner = second && FORWARDING.test(textAround(second).after) && first.functionName?.startsWith('_');
    return isInner ? 2 : 1;
  }
  // Either `helper(this, …, function* …)`, or `helper(function* …)()`.
  return /^[\w$]*\(this,|^\(\)|^\([^()]*,\s*function\b/.test(after) || after === '' ? 1 : -1;
}

function isGeneratorBody(site: Site, outer: Site | undefined): boolean {
  if (site.script === null || site.script.startsWith('node:')) return false;
  return site.functionName?.endsWith('$') === true || RESUMING.test(outer?.functionName ?? '');
}

/** Whether the call at the site is a part of what an `await`, or what it was compiled to, waits for. */
function isSuspension(site: Site): boolean {
  let known = suspensions.get(site);
  if (known === undefined) {
    const syntax = syntaxAt(locate(site));
    known = syntax !== null && withinFunction(syntax).path.some(isSuspending);
    suspensions.set(site, known);
  }
  return known;
}

// In ES5, the body returns what it yields.
function isSuspending({ type }: Node): boolean {
  return type === 'AwaitExpression' || type === 'YieldExpression' || type === 'ReturnStatement';
}

/** The generator has no name, and only a source map would give it one. */
function named(body: Site, own: Site | undefined): Site {
  let site = namedSites.get(body);
  if (!site) {
    const functionName = own ? locate(own).functionName : body.functionName;
    namedSites.set(body, (site = { ...body, functionName }));
  }
  return site;
}

/** The code that V8 runs, on both sides of a site. Empty where it is not at hand. */
function textAround(site: Site): { before: string; after: string } {
  const source = site.script === null || isRuntimeSite(site) ? null : scriptOf(site.script, site).source;
  const offset = source?.offsetOf(site.line ?? 0, site.column ?? 1);
  if (!source || typeof offset !== 'number') return { before: '', after: '' };
  return {
    before: source.text.slice(Math.max(0, offset - 200), offset),
    after: source.text.slice(offset, offset + 80),
  };
}
