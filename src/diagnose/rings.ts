interface Visit<Item> {
  readonly item: Item;
  readonly order: number;
  readonly rest: Iterator<Item>;
  /** The lowest order that it is known to lead back to. */
  low: number;
  isOpen: boolean;
  leadsToItself: boolean;
}

/** The groups in which every item leads to every other, by Tarjan's method. It uses no recursion, for deep graphs. */
export function ringsOf<Item>(items: Iterable<Item>, nextOf: (item: Item) => Iterable<Item>): Item[][] {
  const visits = new Map<Item, Visit<Item>>();
  const open: Visit<Item>[] = [];
  const path: Visit<Item>[] = [];
  const rings: Item[][] = [];
  const enter = (item: Item): void => {
    const order = visits.size;
    const visit = {
      item,
      order,
      low: order,
      rest: nextOf(item)[Symbol.iterator](),
      isOpen: true,
      leadsToItself: false,
    };
    visits.set(item, visit);
    open.push(visit);
    path.push(visit);
  };
  const leave = (visit: Visit<Item>): void => {
    path.pop();
    const caller = path.at(-1);
    if (caller) caller.low = Math.min(caller.low, visit.low);
    if (visit.low < visit.order) return;
    const group = open.splice(open.lastIndexOf(visit));
    for (const member of group) member.isOpen = false;
    if (group.length > 1 || visit.leadsToItself) rings.push(group.map(({ item }) => item));
  };

  for (const item of items) {
    if (!visits.has(item)) enter(item);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const step = visit.rest.next();
      const known = step.done ? undefined : visits.get(step.value);
      if (step.done) leave(visit);
      else if (!known) enter(step.value);
      else if (known === visit) visit.leadsToItself = true;
      else if (known.isOpen) visit.low = Math.min(visit.low, known.order);
    }
  }
  return rings;
}
