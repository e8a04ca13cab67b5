/** Builders for dumps whose contents a test knows exactly. Their paths are below the working folder. */

export const CWD = process.cwd();

export function frame(functionName, line = 1, more = {}) {
  const place = { file: `${CWD}/app.js`, line, column: 3, source: null };
  return { kind: 'await', functionName, className: null, ...place, hidden: false, contexts: [], ...more };
}

/** A frame that sampled mode did not capture. */
export const UNKNOWN = frame(null, null, { file: null, column: null });

export function context(kind, more = {}) {
  const unknown = { variableName: null, line: null, source: null, description: null, innerStack: null };
  return { kind, ...unknown, isAsync: false, isExiting: false, children: [], ...more };
}

export function leaf(kind, description = kind, waitsOn = [], more = {}) {
  return { kind, description, waitsOn, origin: [], ...more };
}

export function stack(id, frames, end = leaf('timer'), more = {}) {
  const unknown = { name: null, waitingMs: null, spawnedBy: null, error: null };
  return { id, ...unknown, labels: {}, origin: [], frames, leaf: end, ...more };
}

export function dump(stacks, findings = [], { notes, ...info } = {}) {
  const process = { pid: 41, threadId: 0, node: 'v22.12.0', takenAt: '2026-01-05T10:00:00.000Z', reason: 'request' };
  return { version: 1, process: { ...process, cwd: CWD, ...info }, stacks, findings, ...(notes && { notes }) };
}

export const finding = (kind, message, ...stackIds) => ({ kind, message, stackIds });

/** `from`, `from + 1` and so on: `count` numbers. */
export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

/** A checkout that waits for three reservations, beside a save that never settles. */
export function shop() {
  const lease = context('using', { line: 10, source: 'await using lease = await pool.lease();', isAsync: true });
  const reserve = frame('reserve', 12, { className: 'Stock', source: 'await sleep(backoff);', contexts: [lease] });
  const checkout = frame('checkout', 31, { source: 'await Promise.all(items.map(reserve));' });
  const lost = leaf('promise', 'promise', [], { origin: [frame('open', 7, { kind: 'call' })] });
  return dump(
    [
      stack(1, [checkout], leaf('all', 'Promise.all, 3 of 5 pending', [2, 3, 4]), {
        name: 'checkout',
        labels: { tenant: 'acme' },
        waitingMs: 1900,
        origin: [frame('route', 40, { kind: 'call' })],
      }),
      ...range(3, 2).map((id) => stack(id, [reserve], leaf('timer', 'timer, fires in 58 s'), { waitingMs: 1900 })),
      stack(5, [frame('main', 20, { source: 'await save();' }), frame('save', 9, { source: 'await opened;' })], lost),
    ],
    [finding('never-settles', 'main → save (app.js:9)\nNothing can resolve the promise made at app.js:7.', 5)],
  );
}

/** A dump with `text` in every field that a program can fill. */
export function dumpFullOf(text) {
  const held = context(text, { variableName: text, source: text, description: text });
  const call = frame(text, 1, { className: text, file: text, source: text, locals: { [text]: text } });
  const fields = { name: text, labels: { [text]: text }, origin: [call], error: text };
  return dump(
    [
      stack(1, [{ ...call, contexts: [held, context(text, { variableName: text })] }], leaf(text, text, [2]), fields),
      stack(2, [], leaf(text, text, [1], { origin: [call] }), fields),
    ],
    [finding(text, text, 1)],
    { notes: [text], node: text, reason: text, script: text, takenAt: text },
  );
}
