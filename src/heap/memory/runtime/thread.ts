import type { Roots } from '../copy/roots.js';
import { NOTHING } from '../objects/objects.js';
import type { Reader } from '../objects/reader.js';
import { unknownLayout } from '../unreadable.js';
import { environmentOf } from './environment.js';

/** What a thread's own objects say of it. */
export interface ThreadState {
  readonly node: string;
  /** The script that Node was given, if it is sure that it is one. */
  readonly script: string | undefined;
  /** Otherwise its first argument, which is the script if one of that name was loaded. */
  readonly firstArgument: string | undefined;
  readonly isMain: boolean;
  readonly isTracked: boolean;
  /** The serial of the thread's latest `Numbering`. */
  readonly numbering: number | undefined;
  /** Whether the program listens for SIGUSR1, which then opens no inspector. */
  readonly handlesSignal: boolean;
  /** The names of the built-ins that have a part in waits, by their ids. */
  readonly builtins: ReadonlyMap<number, string>;
  /** The address of the global handle that has its `process`. */
  readonly processHandle: number;
  /** The address of Node's `Environment`. */
  readonly environment: number | undefined;
}

const GLOBAL_OBJECT = 4;

export function threadStateOf(reader: Reader, roots: Roots): ThreadState {
  const { objects, properties } = reader;
  const { process, context, address } = processOf(reader, roots);
  const global = objects.field(context, GLOBAL_OBJECT);
  const textAt = (owner: number, ...keys: string[]): string | undefined =>
    objects.textOf(properties.get(owner, ...keys));
  const noted = properties.get(global, '<symbol taskscope.entry-script>');
  let firstArgument: string | undefined;
  properties.eachElementOf(properties.get(process, 'argv'), (index, word) => {
    if (index === 1 && noted === NOTHING) firstArgument = objects.textOf(objects.field(word, 0));
  });
  return {
    node: textAt(process, 'versions', 'node')!,
    script: noted === NOTHING ? textAt(process, 'mainModule', 'filename') : textAt(noted, 'path'),
    firstArgument,
    // Node takes this function from each worker.
    isMain: properties.get(process, '_debugProcess') !== NOTHING,
    isTracked: objects.kindOf(properties.get(global, '<symbol taskscope.endpoint>', 'dump')) === 'function',
    numbering: objects.smi(
      properties.wordOf(properties.get(global, '<symbol taskscope.numbering>', 'latest'), 'serial'),
      0,
    ),
    handlesSignal: ['function', 'object'].includes(objects.kindOf(properties.get(process, '_events', 'SIGUSR1'))!),
    builtins: reader.functions.builtinsOf(context),
    processHandle: address,
    environment: environmentOf(objects, context),
  };
}

/**
 * A thread's `process`, and the context that it belongs to. That it is found, with the fields that it is known to have,
 * is the proof of the layout: the way there takes roots, maps, properties, functions and strings.
 */
function processOf(
  { objects, properties, functions }: Reader,
  { handles }: Roots,
): { process: number; context: number; address: number } {
  for (const { object, isWeak, address } of handles) {
    const process = isWeak ? NOTHING : objects.at(object);
    const version = objects.textOf(properties.get(process, 'versions', 'node'));
    const context = functions.contextOf(properties.get(properties.prototypeOf(process), 'constructor'));
    const isNative = objects.shapeOf(context)?.type === objects.layout.learnt.types.nativeContext;
    if (isNative && version && objects.textOf(properties.get(process, 'version')) === `v${version}`)
      return { process, context, address };
  }
  throw unknownLayout('no "process" object');
}
