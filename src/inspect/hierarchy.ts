import { dataProperty } from '../engine/preview.js';
import { wrongType } from './error.js';
import { staticChainOf } from './members.js';
import type { Callable } from './predicates.js';

/** A class and the classes that extend it. */
export interface ClassTree {
  readonly name: string;
  readonly classRef: Callable;
  readonly children: ClassTree[];
}

/**
 * For a class: itself, then each class that it extends. For any other value: its prototypes, nearest first.
 * @example getPrototypeChain(TypeError) // [TypeError, Error]
 */
export function getPrototypeChain(value: Callable): Callable[];
/** The prototypes of a value, nearest first. */
export function getPrototypeChain(value: unknown): object[];
export function getPrototypeChain(value: unknown): object[] {
  const [self, ...prototypes] = staticChainOf(value);
  const prototype = dataProperty(self, 'prototype');
  if (!self || typeof self !== 'function' || !prototype) return prototypes;
  // Through the instances' prototypes, because `util.inherits` links only those.
  const parents = staticChainOf(prototype)
    .slice(1)
    .map((inherited): unknown => Reflect.getOwnPropertyDescriptor(inherited, 'constructor')?.value)
    .filter((parent) => typeof parent === 'function');
  // Every class ends in Object, whether it says `extends Object` or not.
  const isObjectClass = (parent: object): boolean =>
    dataProperty(parent, 'name') === 'Object' && staticChainOf(dataProperty(parent, 'prototype')).length === 1;
  return [self, ...parents.filter((parent) => !isObjectClass(parent))];
}

/** Arranges classes under those that they extend, which are included too. Returns the roots, in the order given. */
export function getClassTree(classes: Iterable<Callable>): ClassTree[] {
  const roots: ClassTree[] = [];
  for (const given of classes) {
    if (typeof given !== 'function' || !dataProperty(staticChainOf(given)[0], 'prototype'))
      throw wrongType('a class', given);
    let siblings = roots;
    for (const classRef of getPrototypeChain(given).reverse()) {
      let tree = siblings.find((sibling) => sibling.classRef === classRef);
      if (!tree) {
        const name = dataProperty(classRef, 'name');
        tree = { name: typeof name === 'string' ? name : '', classRef, children: [] };
        siblings.push(tree);
      }
      siblings = tree.children;
    }
  }
  return roots;
}
