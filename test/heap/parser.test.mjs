// @module-tag one-node
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { graphOfHeap } from '../../dist/heap/graph.js';
import { UnknownShapeError } from '../../dist/heap/links.js';
import { HeapParser } from '../../dist/heap/parser.js';
import { scanHeap } from '../../dist/heap/scan.js';
import { HeapSnapshotError } from '../../dist/heap/tables.js';

const SEEDED = { seed: 4, numRuns: 500 };
const NODE_TYPES = ['hidden', 'array', 'object', 'code', 'closure', 'synthetic'];
const EDGE_TYPES = ['context', 'element', 'property', 'internal', 'hidden', 'weak'];

// The names that the reader looks for, so that random heaps reach into it.
const NODE_NAMES = [
  'Promise',
  'system / Context',
  'system / PromiseReaction',
  'system / PromiseCapability',
  'TCP',
].concat(
  ['PromiseCapabilityDefaultResolve', 'AsyncFunctionAwaitResolveClosure'].map((name) => `(${name} builtin code)`),
);
const EDGE_NAMES = [
  'reactions_or_result',
  'code',
  'shared',
  'context',
  'extension',
  'parameters_and_registers',
  'previous',
];

const ROOTS = ['resolve', 'reject'].map((which) => `promise_capability_default_${which}_shared_fun`);

const nameFrom = (names) =>
  fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...names) }, fc.string({ unit: 'grapheme' }));
const edge = fc.record({ type: fc.constantFrom(...EDGE_TYPES), name: nameFrom(EDGE_NAMES), to: fc.nat() });
const node = fc.record({ type: fc.constantFrom(...NODE_TYPES), name: nameFrom(NODE_NAMES), edges: fc.array(edge) });
const heaps = fc.array(node, { minLength: 1, maxLength: 25, size: 'max' });
const isNumbered = ({ type }) => type === 'element' || type === 'hidden';

function snapshotOf(nodes) {
  const strings = [];
  const indexOf = (text) => (strings.includes(text) ? strings.indexOf(text) : strings.push(text) - 1);
  const edges = nodes.flatMap((each) => each.edges.map((one, index) => ({ ...one, index })));
  const meta = {
    node_fields: ['type', 'name', 'id', 'self_size', 'edge_count'],
    node_types: [NODE_TYPES],
    edge_fields: ['type', 'name_or_index', 'to_node'],
    edge_types: [EDGE_TYPES],
  };
  return {
    snapshot: { meta, node_count: nodes.length, edge_count: edges.length },
    nodes: nodes.flatMap((each, id) => [NODE_TYPES.indexOf(each.type), indexOf(each.name), id, 48, each.edges.length]),
    edges: edges.flatMap((each) => [
      EDGE_TYPES.indexOf(each.type),
      isNumbered(each) ? each.index : indexOf(each.name),
      (each.to % nodes.length) * 5,
    ]),
    samples: [{ text: ']}"\\' }],
    count: 3,
    strings,
  };
}

function parse(text, chunkBytes = Infinity) {
  const [parser, bytes] = [new HeapParser(), Buffer.from(text)];
  for (let at = 0; at < bytes.length; at += chunkBytes) parser.write(bytes.subarray(at, at + chunkBytes));
  return parser.end();
}

test('any heap reads back as it was written, however it is spaced and cut into chunks', () => {
  const readsBack = (nodes, chunkBytes, indent) => {
    const heap = parse(JSON.stringify(snapshotOf(nodes), null, indent), chunkBytes);
    const edgesOf = (at) => heap.edges(at).map((each) => [heap.edgeType(each), heap.edgeName(each), heap.target(each)]);
    expect(nodes.map((_, at) => [heap.type(at), heap.name(at), edgesOf(at)])).toEqual(
      nodes.map(({ type, name, edges }) => [
        type,
        name,
        edges.map((each, index) => [each.type, isNumbered(each) ? String(index) : each.name, each.to % nodes.length]),
      ]),
    );
  };
  fc.assert(fc.property(heaps, fc.integer({ min: 1, max: 99 }), fc.nat(2), readsBack), { ...SEEDED, numRuns: 150 });
});

test('a snapshot that is cut short anywhere is called truncated', () => {
  const isTruncated = (nodes, at) => {
    const text = JSON.stringify(snapshotOf(nodes));
    expect(() => parse(Buffer.from(text).subarray(0, at % text.length))).toThrow('truncated');
  };
  fc.assert(fc.property(heaps, fc.nat(), isTruncated), { ...SEEDED, numRuns: 200 });
});

test('damaged bytes and senseless heaps give a graph or a clear refusal, and never a crash or a hang', () => {
  const outcomes = new Set();
  const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from('019,[]{}":\\ -e\0'))), { maxLength: 3 });
  const survives = (nodes, changes) => {
    const root = { type: 'synthetic', name: '', edges: ROOTS.map((name, to) => ({ type: 'internal', name, to })) };
    const bytes = Buffer.from(JSON.stringify(snapshotOf([root, ...nodes])));
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    try {
      outcomes.add(typeof graphOfHeap(scanHeap(parse(bytes))));
    } catch (error) {
      if (!(error instanceof HeapSnapshotError || error instanceof UnknownShapeError)) throw error;
      outcomes.add(error.constructor.name);
    }
  };
  fc.assert(fc.property(heaps, damage, survives), SEEDED);
  expect(outcomes).toEqual(new Set(['object', 'HeapSnapshotError', 'UnknownShapeError']));
});

test.each([
  ['[]', 'does not start with "{"'],
  ['{"name":"app"}', 'no "snapshot" header'],
  ['{"snapshot":{}}', 'no count of objects'],
  ['{"snapshot":{"node_count":1e12}}', 'the limit is'],
  ['{"snapshot":{"node_count":1,"edge_count":1}}', 'unknown layout'],
])('%s is refused with its cause', (text, cause) => {
  expect(() => parse(text)).toThrow(cause);
});
