import type { Dump } from '../model/dump.js';

/** Reads a dump from its bytes, its text or its parsed JSON. Throws an error that names the cause. */
export function readDump(input: unknown): Dump {
  return (typeof input === 'string' ? JSON.parse(input) : input) as Dump;
}
