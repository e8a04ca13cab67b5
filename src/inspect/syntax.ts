import type { Class, Function as FunctionNode } from '@babel/types';
import { isClassNode, isFunctionNode } from '../source/names.js';
import { nodesAt } from '../source/parse.js';
import { SourceText } from '../source/text.js';
import { InspectError } from './error.js';
import { type Callable, textOf } from './predicates.js';
import { requireDefinition } from './source.js';
import { unwrap } from './unwrap.js';

/** A function or class, and the text that its `start` and `end` are indexes in. */
export interface FunctionSyntax {
  readonly node: FunctionNode | Class;
  readonly source: SourceText;
}

// A method is no expression by itself, and a private one needs a class.
const SURROUNDINGS = [
  ['(', ')'],
  ['({', '})'],
  ['(class {', '})'],
] as const;

/** The syntax of a function in the original source. Where its file can't be parsed, that of the code that runs. */
export function syntaxOf(fn: Callable): FunctionSyntax {
  const { source, path } = requireDefinition(fn);
  const node = path?.at(-1);
  return isFunctionNode(node) || isClassNode(node) ? { node, source } : runningSyntaxOf(unwrap(fn));
}

/** The syntax of the code that V8 runs for a function, without the file around it. */
export function runningSyntaxOf(fn: object): FunctionSyntax {
  const text = textOf(fn);
  for (const [before, after] of SURROUNDINGS) {
    const source = new SourceText('function.js', before + text + after);
    const node = nodesAt(source, 1, before.length + 1)?.find(({ start }) => start === before.length);
    if ((isFunctionNode(node) || isClassNode(node)) && node.end === before.length + text.length)
      return { node, source };
  }
  throw new InspectError('syntax', "The function's code is too long to parse, or has syntax that is unknown here");
}
