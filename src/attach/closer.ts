// A program of its own: `node closer.js PID [PORT...]`. It closes the inspector that `attach` opened in that process,
// if `attach` is killed first, or gives up before the inspector has opened. The ports are those to leave alone.
import { finished } from 'node:stream/promises';

const PATIENCE_MS = 10 * 60_000;

const [pid = 0, ...ports] = process.argv.slice(2).map(Number);
await finished(process.stdin.resume());

// These load only now, because as a rule this program is ended before it is needed.
const { Connection } = await import('./connection.js');
const { waitForInspector } = await import('./inspector-port.js');
const { findTarget } = await import('./os/find.js');

const target = findTarget(pid);
const deadline = performance.now() + PATIENCE_MS;
const url = await waitForInspector(target, new Set(ports), () => performance.now() < deadline);
if (url) {
  const connection = new Connection(url);
  // The request to close waits in the thread's queue, even if the thread does not answer in time.
  await connection.confirm(target).catch(() => {});
  await connection.closeInspector(target);
}
