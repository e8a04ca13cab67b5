import { types } from 'node:util';
import { isObject } from '../../engine/preview.js';
import { annotationOf } from '../../glue/annotate.js';
import type { Wait, WaitMeaning } from '../../glue/types.js';
import type { Cause } from '../../model/cause.js';
import type { Extraction } from '../extraction.js';
import { itemsIn } from '../item-list.js';

/** What the promise's annotation, or else the first glue that knows the wait, says about it. */
export function meaningOf(wait: Wait, extraction: Extraction): WaitMeaning | undefined {
  const annotation = wait.promise && annotationOf(wait.promise);
  let meaning = annotation && extraction.guard('annotate', () => checked(annotation()));
  for (const glue of extraction.glue) {
    if (meaning) break;
    if (glue.describeLeaf) meaning = extraction.guard(glue.name, () => checked(glue.describeLeaf?.(wait)));
  }
  return meaning;
}

/** What the first glue that knows says of why the wait has not ended. */
export function causeOf(wait: Wait, extraction: Extraction): Cause | undefined {
  for (const glue of extraction.glue) {
    const cause = glue.findCause && extraction.guard(glue.name, () => checkedCause(glue.findCause?.(wait)));
    if (cause) return cause;
  }
  return undefined;
}

/** What the first glue that knows the item says of it as a task. */
export function meaningOfTask(item: unknown, extraction: Extraction): { name?: string; spawned: readonly unknown[] } {
  for (const glue of isObject(item) ? extraction.glue : []) {
    const found = extraction.guard(glue.name, () => {
      const answer = glue.describeTask?.(item, extraction.program);
      if (!answer) return undefined;
      const { name, spawned } = answer;
      return { ...(typeof name === 'string' && { name }), spawned: itemsIn(spawned, 'spawned') };
    });
    if (found) return found;
  }
  return { spawned: [] };
}

/** A copy, so that no getter of the answer runs outside the guard. */
function checked(answer: WaitMeaning | undefined | null): WaitMeaning | undefined {
  if (answer === undefined || answer === null) return undefined;
  const { kind = 'promise', description, subject, event, waitsOn = [], mayEndAnyway, resources, threadId } = answer;
  if (typeof description !== 'string') throw new TypeError(`Expected a description, but got ${typeof description}`);
  if (typeof kind !== 'string') throw new TypeError(`Expected the kind to be a string, but got ${typeof kind}`);
  return {
    kind,
    description,
    ...(typeof subject === 'string' && { subject }),
    ...(typeof event === 'string' && { event }),
    // A single holder in place of a list is an easy slip, and so is a holder that is not set.
    waitsOn: (Array.isArray(waitsOn) || types.isSet(waitsOn) ? [...(waitsOn as object[])] : [waitsOn]).filter(
      (holder) => Object(holder) === holder,
    ),
    children: itemsIn(answer.children, 'children'),
    mayEndAnyway: Boolean(mayEndAnyway),
    ...(resources && { resources: [...resources] }),
    ...(Number.isInteger(threadId) && { threadId }),
  };
}

function checkedCause(answer: Cause | undefined | null): Cause | undefined {
  if (answer === undefined || answer === null) return undefined;
  const { kind, waitsFor, why } = answer;
  if ([kind, waitsFor, why].every((text) => typeof text === 'string')) return { kind, waitsFor, why };
  throw new TypeError('Expected the cause to have three strings: kind, waitsFor and why');
}
