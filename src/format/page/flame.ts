import type { GroupView } from '../views.js';
import { button, counted, element } from './elements.js';
import { entriesBelow } from './search.js';

/** One box: a call or a leaf, at one place in the tree. */
interface Flame {
  readonly label: string;
  readonly detail: string;
  readonly tone: string;
  readonly parent: Flame | null;
  readonly children: Map<string, Flame>;
  /** The tasks whose wait passes through it. */
  count: number;
  /** For a leaf: the first entry that ends there. */
  taskNumber?: number;
}

const MOST_ROWS = 24;
/** A box with a smaller share of the width could not be seen. Zooming in brings it out. */
const NARROWEST = 0.003;

/** Where tasks wait, outermost call at the top. A call's box zooms in, and a leaf's box goes to its tasks. */
export function flameGraph(tasks: readonly GroupView[], reveal: (taskNumber: number) => void): HTMLElement {
  const root: Flame = { label: 'all tasks', detail: '', tone: 'library', parent: null, children: new Map(), count: 0 };
  // Nothing waits for a spawned task, so it starts at the top.
  const tops = [...tasks];
  for (const task of tops) addFlames(task, root, (spawned) => tops.push(spawned));
  for (const { count } of root.children.values()) root.count += count;
  const graph = element('div', 'flame');

  const box = (flame: Flame): HTMLElement => {
    const { label, detail, tone, count, taskNumber } = flame;
    const act = (): void =>
      taskNumber === undefined || flame.children.size > 0 ? zoom(flame, true) : reveal(taskNumber);
    const made = button(`box ${tone}`, act, element('span', '', `${count.toLocaleString('en')} `), label);
    made.title = `${label} ${detail}\n${counted(count, 'task')}, ${Math.round((100 * count) / root.count)}%`;
    return made;
  };
  const column = (flame: Flame, whole: number, depth: number): HTMLElement => {
    const below = depth < MOST_ROWS ? [...flame.children.values()] : [];
    const row = element('div', 'row');
    for (const child of below.filter(({ count }) => count / whole >= NARROWEST).sort((a, b) => b.count - a.count)) {
      row.appendChild(column(child, whole, depth + 1)).style.width = `${(100 * child.count) / flame.count}%`;
    }
    return element('div', 'column', box(flame), row);
  };
  const zoom = (flame: Flame, focus: boolean): void => {
    const above: HTMLElement[] = [];
    for (let each = flame.parent; each; each = each.parent) above.unshift(box(each));
    const shown = column(flame, flame.count, 0);
    graph.replaceChildren(element('div', 'above', ...above), shown);
    if (focus) shown.querySelector('button')!.focus();
  };
  zoom(root, false);
  return graph;
}

/** Adds an entry and those that it waits on below `parent`, and returns how many tasks that puts there. */
function addFlames(task: GroupView, parent: Flame, onSpawned: (task: GroupView) => void): number {
  const path: Flame[] = [];
  const step = (label: string, detail: string, tone: string): Flame => {
    const above = path.at(-1) ?? parent;
    const key = `${label}\n${detail}\n${tone}`;
    if (!above.children.has(key)) {
      above.children.set(key, { label, detail, tone, parent: above, children: new Map(), count: 0 });
    }
    path.push(above.children.get(key)!);
    return path.at(-1)!;
  };
  for (const frame of task.frames) {
    if (!('gap' in frame)) step(frame.name, frame.place ?? '', frame.user ? 'user' : 'library');
  }
  // A leaf that only says "another task" would be a row with no news in it.
  if (task.leafKind !== 'task' || path.length === 0) {
    const label = task.leaves.length === 1 ? task.leaves[0]! : (task.leafKind ?? 'task');
    step(label, '', task.verdict?.severity === 'error' ? 'stuck' : 'wait').taskNumber ??= task.number;
  }

  let count = task.count;
  for (const child of entriesBelow(task)) {
    if (child.relation === 'spawned') onSpawned(child);
    else count += addFlames(child, path.at(-1)!, onSpawned);
  }
  for (const flame of path) flame.count += count;
  return count;
}
