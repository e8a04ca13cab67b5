import type { Home } from '../../model/home.js';
import { pushTo } from '../../model/lists.js';
import type { Value } from '../../model/value.js';
import type { Scan } from '../scan.js';
import type { HeapValues } from '../values/values.js';
import type { Places } from './places.js';

/** Where a library keeps each of these handles, by the view of the handle. */
export function homesOf(wanted: ReadonlySet<number>, scan: Scan, values: HeapValues, places: Places): Map<Value, Home> {
  // The program knows a native handle by its owner, such as a Socket.
  const faces = new Map<number, number[]>();
  for (const [face, { node }] of scan.handles) if (wanted.has(node)) pushTo(faces, node, face);
  for (const node of wanted) if (!faces.has(node)) faces.set(node, [node]);
  const homes = new Map<Value, Home>();
  for (const [node, known] of faces) {
    const found = known
      .flatMap((face) => places.fieldsWith(face))
      .flatMap(({ owner, key }) => {
        const within = values.of(owner).package === 'node' ? [] : places.within(owner).map((each) => values.of(each));
        const maker = [values.of(owner), ...within].find((each) => each.package !== undefined)?.package;
        return maker && maker !== 'node' && maker !== 'taskscope' ? { owner: values.of(owner), key, within } : [];
      });
    const [best] = found.sort((a, b) => rankOf(a) - rankOf(b));
    if (best) homes.set(values.of(node), best);
  }
  return homes;
}

/** An instance says more than a plain object, and either more than a closure's variable. */
function rankOf({ owner }: Home): number {
  return (owner.type === 'scope' ? 4 : owner.className === 'Object' ? 2 : 0) + Number(owner.name === undefined);
}
