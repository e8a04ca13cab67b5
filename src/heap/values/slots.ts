import { ABSENT, present, UNKNOWN } from '../../model/partial-value.js';
import type { Reading } from '../../model/value.js';
import { Variables } from '../../model/variables.js';
import { NONE, type Heap } from '../heap.js';
import { delegateOf, registersOf } from '../registers.js';
import { isResolver, settledBy } from '../shapes.js';

/** The keys in double brackets that a generator and a resolver have. `readingOf` gives the view of a node. */
export function slotOf(heap: Heap, node: number, key: string, readingOf: (node: number) => Reading): Reading {
  const at = (target: number): Reading => (target === NONE ? ABSENT : readingOf(target));
  if (key === '[[BoundThis]]') return at(heap.follow(node, 'bound_this'));
  if (key === '[[Promise]]') return at(isResolver(heap, node) ? settledBy(heap, node) : NONE);
  if (heap.follow(node, 'parameters_and_registers') === NONE) return ABSENT;
  if (key === '[[Delegate]]') return at(delegateOf(heap, node));
  return key === '[[Variables]]' ? present(variablesOf(heap, node, at)) : ABSENT;
}

/** A heap names only the variables that closures share. The others are in registers, which have numbers. */
function variablesOf(heap: Heap, generator: number, at: (node: number) => Reading): Variables {
  const context = at(heap.follow(generator, 'context'));
  const scope = context.state === 'present' && typeof context.value === 'object' ? context.value : null;
  return new Variables({
    read(name) {
      if (name === 'this') return at(heap.follow(generator, 'receiver'));
      const reading = scope?.read(name);
      return reading?.state === 'present' ? reading : UNKNOWN;
    },
    names: () => scope?.keys() ?? [],
    held: () => [...registersOf(heap, generator).values()].map(at),
  });
}
