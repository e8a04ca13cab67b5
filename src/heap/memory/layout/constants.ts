import { bytesAt } from '../process/bytes.js';
import { exportsOf } from '../process/elf.js';
import type { Memory } from '../process/process-memory.js';
import { unknownLayout } from '../unreadable.js';

/** What a build of V8 says of its own objects, through the `v8dbg_*` symbols that it exports for debuggers. */
export interface Constants {
  /** Such as `11.3`. */
  readonly version: string;
  /** By names such as `type_JSPromise` and `class_Map__prototype`: no prefix, and none of the suffixes that vary. */
  readonly values: ReadonlyMap<string, number>;
}

const PREFIX = 'v8dbg_';
const VERSION = '_ZN2v88internal7Version6';
const NAME = /^(?:type_[^_]+|class_[^_]+__.+?(?=__)|.*)/;

/** V8 is in the program, which is the lowest image that may run, or in `libnode.so`. */
export function constantsOf(memory: Memory): Constants {
  const regions = memory.regions();
  const code = regions.filter(({ access, path }) => access[2] === 'x' && path.startsWith('/'));
  const path = (code.find((region) => /\/libnode\.so/.test(region.path)) ?? code[0])?.path;
  const base = regions.find((region) => region.path === path && region.offset === 0)?.start ?? 0;
  const symbols = exportsOf(memory, base, [PREFIX, VERSION]);
  const read = (address: number): number => bytesAt(memory, address, 4).readInt32LE();
  const version = ['major_E', 'minor_E'].map((name) => symbols.get(VERSION + name));
  const named = [...symbols].filter(([name]) => name.startsWith(PREFIX));
  if (named.length === 0 || version.includes(undefined)) throw unknownLayout("no x86-64 program with V8's symbols");
  return {
    version: version.map((address) => read(address!)).join('.'),
    values: new Map(named.map(([name, address]) => [NAME.exec(name.slice(PREFIX.length))![0], read(address)])),
  };
}
