import { createContext, runInContext } from 'node:vm';

type Probe = (subject: object) => { site?: NodeJS.CallSite };

/**
 * The async frame that a probe finds for each subject. `source` is a function that returns the probe, whose microtask
 * fills in the result that it has given.
 */
export function runProbe(source: string, subjects: readonly object[]): (NodeJS.CallSite | undefined)[] {
  if (subjects.length === 0) return [];
  // The context has a microtask queue of its own, which is drained whenever a script has run in it.
  const context = createContext({}, { microtaskMode: 'afterEvaluate' });
  const probe = (runInContext(source, context, { filename: 'node:taskscope/probe' }) as () => Probe)();
  const results = subjects.map((subject) => probe(subject));
  runInContext('', context);
  return results.map(({ site }) => (typeof site === 'object' && site.isAsync() ? site : undefined));
}
