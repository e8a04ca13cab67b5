// A program of its own: `node close-inspector.js PORTS`, where that is the JSON of `Ports`. It closes the inspector that `attach`
// opened in that process, if `attach` is killed first, or gives up before the inspector has opened.
import { finished } from 'node:stream/promises';
import type { Ports } from '../closing.js';

const TIMEOUT_MS = 10 * 60_000;

const before = JSON.parse(process.argv[2]!) as Ports;
await finished(process.stdin.resume());

// These load only now, because as a rule this program is ended before it is needed.
const { closeOpened } = await import('../closing.js');
const { waitForInspector } = await import('../inspector-port.js');
const { findTarget } = await import('../os/find.js');
const { takeTurn } = await import('../turn.js');

const target = findTarget(before.pid);
const deadline = performance.now() + TIMEOUT_MS;
const found = await waitForInspector(target, new Set(before.ports), () => performance.now() < deadline);
if (found) {
  // A later `attach` may be what opened it.
  await takeTurn(target);
  await closeOpened(target, found, before);
}
