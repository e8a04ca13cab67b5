/** The tasks of a graph from `random-program.mjs`, one sorted line for each that nothing waits on. */
export function describeGraph(roots) {
  const waiters = new Map();
  const nodes = new Set(roots);
  for (const node of nodes) {
    for (const next of node.members ?? (node.target ? [node.target] : [])) {
      waiters.set(next, (waiters.get(next) ?? 0) + 1);
      nodes.add(next);
    }
  }
  const describe = (head) => {
    const frames = [];
    for (let node = head; ; node = node.target) {
      if (node !== head && node.leaf !== 'promise' && waiters.get(node) > 1)
        return line(frames, 'task', [describe(node)]);
      if (node.leaf) return line(frames, node.leaf, (node.members ?? []).map(describe));
      frames.push(node.frame);
    }
  };
  return roots
    .filter((root) => !waiters.has(root))
    .map(describe)
    .sort();
}

/** The same lines for a dump. */
export function describeDump({ stacks }) {
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  const awaited = new Set(stacks.flatMap(({ leaf }) => leaf?.waitsOn ?? []));
  const describe = ({ frames, leaf }) =>
    line(
      frames.filter(({ hidden }) => !hidden).map((frame) => `${frame.kind}:${frame.line}`),
      leaf?.kind,
      (leaf?.waitsOn ?? []).map((id) => describe(byId.get(id))),
    );
  return stacks
    .filter(({ id }) => !awaited.has(id))
    .map(describe)
    .sort();
}

function line(frames, leaf, below) {
  return [...frames, below.length > 0 ? `${leaf}(${below.sort().join(', ')})` : leaf].join(' > ');
}
