import type { Taken } from '../copy/take-copy.js';
import type { Layout } from '../layout/layout.js';
import type { Bytes } from '../process/bytes.js';
import { Functions } from './functions.js';
import { Objects } from './objects.js';
import { Properties } from './properties.js';

/** All the ways to read one copy. */
export interface Reader {
  readonly objects: Objects;
  readonly properties: Properties;
  readonly functions: Functions;
  /** Whether the word refers to the read-only space, where some holes are no objects that can be read. */
  isReadOnly(word: number): boolean;
}

export function readerOf({ copy, firstOwn }: Pick<Taken, 'copy' | 'firstOwn'>, layout: Layout, outside: Bytes): Reader {
  const objects = new Objects(copy, layout, outside);
  const isReadOnly = (word: number): boolean => copy.follow(word) >= 0 && copy.follow(word) < firstOwn;
  return { objects, properties: new Properties(objects), functions: new Functions(objects), isReadOnly };
}
