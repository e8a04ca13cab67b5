import { evaluate } from '../support/program.mjs';
import { viewOf } from '../heap/deep.mjs';

/** How each source is started and asked. Sampled mode has used up its budget before the first request. */
const SOURCES = {
  full: ['track();', ''],
  sampled: [`track({ mode: 'sampled', budget: 1e-9 }); for (let i = 0; i < 100; i++) Promise.resolve();`, ''],
  heap: ['', '{ deep: true }'],
  both: ['track();', '{ deep: true }'],
};

/** A handler calls `arrived()`, or `hang()` which does so too. `arrivals(count)` waits for so many calls in all. */
const PRELUDE = `import { createHandler, snapshot, task, track } from 'taskscope';
import http from 'node:http'; import http2 from 'node:http2'; import net from 'node:net'; import { once } from 'node:events';
const waiters = []; let count = 0;
const arrived = () => void count++;
const hang = () => new Promise((resolve) => (waiters.push(resolve), arrived()));
const turn = () => new Promise(setImmediate);
const arrivals = async (wanted) => { while (count < wanted) await turn(); await turn(); };
const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address().port);
const ask = (port, path, options) => http.request({ host: '127.0.0.1', port, path, ...options }).on('error', () => {}).end();`;

/** Runs a module that ends once its requests hang, and returns the dump that the source gives. */
export async function dumpBy(name, body) {
  const [start, options] = SOURCES[name];
  const source = `${PRELUDE}${start}${body}
    setImmediate(() => {
      const taken = snapshot(${options});
      process.stdout.write(JSON.stringify({ ...taken.toJSON(), text: taken.format() }), () => process.exit());
    });`;
  const dump = viewOf(await evaluate(source), source);
  if (process.env.SHOW) console.log(dump.text);
  const requests = dump.stacks.filter(({ request }) => request);
  const namesOf = (stacks) => stacks.map(({ request }) => request.name).sort((a, b) => String(a).localeCompare(b));
  return {
    ...dump,
    requests,
    withTask: namesOf(requests.filter(({ frames }) => frames.length > 0)),
    withoutTask: namesOf(requests.filter(({ frames }) => frames.length === 0)),
    named: (wanted) => requests.find(({ request }) => request.name === wanted),
  };
}
