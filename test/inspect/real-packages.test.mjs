// @module-tag one-node
import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';

// Prints how many functions a package exports, and each that disagrees with V8.
const survey = (name) => `
import { getFile, getSource, getSourceLines, isNative, signature, unwrap } from 'taskscope/inspect';
import * as exported from '${name}';

const functions = new Set();
const seen = new Set();
(function visit(value, depth) {
  if (Object(value) !== value || seen.has(value)) return;
  seen.add(value);
  if (typeof value === 'function' && !isNative(unwrap(value))) functions.add(unwrap(value));
  if (depth === 4) return;
  for (const key of Reflect.ownKeys(value)) {
    const held = Reflect.getOwnPropertyDescriptor(value, key);
    for (const member of [held.value, held.get, held.set]) visit(member, depth + 1);
  }
})(exported, 0);

const wrong = [];
for (const fn of functions) {
  const text = Function.prototype.toString.call(fn).replaceAll('\\r\\n', '\\n');
  const { parameters } = signature(fn);
  const optional = parameters.findIndex((parameter) => parameter.optional);
  if (getSource(fn) !== text || !getSourceLines(fn).lines.join('\\n').includes(text)) wrong.push(['source', fn.name]);
  if ((optional < 0 ? parameters.length : optional) !== fn.length) wrong.push(['length', fn.name]);
}
const own = [...functions].filter((fn) => getFile(fn)?.includes('/node_modules/${name}/'));
console.log(JSON.stringify({ count: own.length, wrong }));
`;

test.for([
  ['undici', 200],
  ['express', 60],
  ['bluebird', 150],
])('the source and signature of each function of %s agree with toString and length', async ([name, atLeast]) => {
  const { count, wrong } = await evaluate(survey(name));
  expect(wrong).toEqual([]);
  expect(count).toBeGreaterThan(atLeast);
});
