import { expect, test } from 'vitest';
import { dumpBy } from '../../requests/servers.mjs';

const PROGRAM = `import { EventEmitter } from 'node:events';
  import { BehaviorSubject, filter, firstValueFrom, fromEvent, lastValueFrom, mergeMap, of, Subject } from 'rxjs';
  const orders = new Subject(), config = new BehaviorSubject(1), bus = new EventEmitter();
  globalThis.kept = () => [orders, config, bus];
  async function load() { await hang(); } // load
  async function first() { await firstValueFrom(orders.pipe(filter(Boolean))); } // first
  async function event() { await firstValueFrom(fromEvent(bus, 'ready')); } // event
  async function last() { await lastValueFrom(config); } // last
  async function each() { await orders.forEach(() => {}); } // each
  async function old() { await orders.toPromise(); } // old
  async function inner() { await lastValueFrom(of(1).pipe(mergeMap(() => load()))); } // inner
  async function returned() { return lastValueFrom(of(1).pipe(mergeMap(async () => of(2)), mergeMap(() => load()))); }
  async function later() { await returned(); } // later
  first(), event(), last(), each(), old(), inner(), later();
  await arrivals(2);`;
const [VALUE, COMPLETION] = ['waiting for the first value of an observable', 'waiting for an observable to complete'];

test.each(['full', 'heap', 'both'])(
  'by %s, a wait on an observable says for what, and leads to the work behind it',
  async (source) => {
    const dump = await dumpBy(source, PROGRAM);
    const to = (title) => (source === 'full' ? '' : `; it is subscribed to ${title}`);
    expect(['first', 'event', 'last', 'each', 'old'].map((label) => dump.at(label).leaf.description)).toEqual([
      VALUE + to('orders (Subject)'),
      VALUE + to("the 'ready' event of bus (EventEmitter)"),
      COMPLETION + to('config (BehaviorSubject)'),
      COMPLETION + to('orders (Subject)'),
      COMPLETION + to('orders (Subject)'),
    ]);
    for (const label of ['inner', 'later']) {
      expect(dump.below(dump.at(label)).map(dump.route)).toEqual([['await load']]);
    }
    expect(dump.text).not.toContain('spawned');
    expect(dump.findings).toEqual([]);
  },
);
