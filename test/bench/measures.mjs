import { execFileSync, fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import autocannon from 'autocannon';

const WARM_MS = 7000;
const MEASURED_MS = 3000;

const workload = (name) => fileURLToPath(new URL(`workloads/${name}.mjs`, import.meta.url));
const resultOf = (...args) => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));

export const nanosecondsPerAwait = (contender) => resultOf(workload('await-loop'), contender);

export const stuckTasks = (contender, count) => resultOf('--expose-gc', workload('stuck-tasks'), contender, count);

export const queuedTasks = (count) => resultOf(workload('queued-tasks'), count);

export function startUpMs(flags) {
  // Extra certificates are read at start-up, and would flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...flags, workload('empty')], { env });
  if (status !== 0) throw new Error(String(stderr));
  return performance.now() - start;
}

/** Both readings are taken during one load. Closing the connections would make V8 compile the server's code anew. */
export function microsecondsPerRequest(contender) {
  return withServer(contender, async (load, counters) => {
    const loaded = load({ duration: (WARM_MS + MEASURED_MS) / 1000 + 0.2 });
    await sleep(WARM_MS);
    const before = await counters('read');
    await sleep(MEASURED_MS);
    const [after] = await Promise.all([counters('read'), loaded]);
    return (after.cpu - before.cpu) / (after.requests - before.requests);
  });
}

/** The bytes by which a warm server's heap grows over a million requests. */
export function heapGrowth(contender) {
  return withServer(contender, async (load, counters) => {
    await load({ amount: 50_000 });
    const before = await counters('collect');
    await load({ amount: 1_000_000 });
    return (await counters('collect')).heap - before.heap;
  });
}

async function withServer(contender, measure) {
  const server = fork(workload('server'), [contender], { execArgv: ['--expose-gc'] });
  const answer = async () => (await once(server, 'message'))[0];
  try {
    const url = `http://127.0.0.1:${await answer()}`;
    const load = async (options) => {
      const { errors, non2xx } = await autocannon({ url, connections: 32, sampleInt: 50, ...options });
      if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests failed under ${contender}`);
    };
    return await measure(load, (message) => (server.send(message), answer()));
  } finally {
    server.kill('SIGKILL');
    await once(server, 'exit');
  }
}
