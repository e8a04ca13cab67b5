import type { FrameData } from '../../../model/dump.js';
import { ownerOf } from '../internals.js';
import { ofOrigin } from '../runtime-call.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { watchedPathOf } from './watched-path.js';

export const FILE_SYSTEM = /^node:(?:fs|internal\/fs\/)/;
/** A tree of folders can have thousands of watchers, and each path costs a look into a closure. */
const MAX_PATHS = 50;

/** File operations and watchers. Node keeps no path on them. */
export function files(inventory: Inventory): Endpoint[] {
  const operations = inventory
    .ofType('FSREQCALLBACK', 'FSREQPROMISE', 'FILEHANDLECLOSEREQ')
    .map((resource) => endpoint(resource, { kind: 'file', name: operationIn(ofOrigin(resource.origin).inside) }));
  const watchers = inventory.ofType('FSEVENTWRAP', 'STATWATCHER').map((resource, index) => {
    const path = index < MAX_PATHS ? watchedPathOf(resource) : undefined;
    return endpoint(resource, { kind: 'file', name: 'file watcher', state: path && `on ${path}` }, [
      ownerOf(resource.value),
    ]);
  });
  return [...operations, ...watchers];
}

/** Names an operation by the outermost of the calls into `node:fs`. */
export function operationIn(frames: readonly FrameData[]): string {
  const names = frames
    .filter(({ file }) => FILE_SYSTEM.test(file ?? ''))
    .map(({ functionName }) => functionName?.replace(/.*\./, ''));
  const name = names.find((each) => each && /^[a-z]/.test(each) && each !== 'fsCall');
  return name ? `file operation ${name}` : 'file operation';
}
