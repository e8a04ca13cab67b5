import { testWaits } from './waits.mjs';

const TIMER = /^timer: timer, fires in (?:1 h|5\d min.*)$/;
const PLAIN = /^promise: promise made at /;

testWaits(
  `import timers from 'node:timers/promises';
   const HOUR = 3_600_000;
   const kept = [];
   function later(callback, ms) { setTimeout(() => callback(null), ms); }
   function ask(callback) { kept.push(callback); setTimeout(() => callback(new Error('late')), HOUR); }`,
  [
    ['a hand-made sleep says when it fires', `await new Promise((r) => setTimeout(r, HOUR));`, TIMER],
    [
      'a sleep that resolves with a value',
      `await new Promise(function (ok) { setTimeout(() => ok(1), HOUR); });`,
      TIMER,
    ],
    ['a sleep through a bound resolver', `await new Promise((r) => setTimeout(r.bind(null, 1), HOUR));`, TIMER],
    ['timers/promises', `await timers.setTimeout(HOUR);`, TIMER],
    ['scheduler.wait', `await timers.scheduler.wait(HOUR);`, TIMER],
    ['promisify(setTimeout)', `await promisify(setTimeout)(HOUR);`, TIMER],
    ['a promisified function that only sets a timer', `await promisify((done) => later(done, HOUR))();`, TIMER],
    ['a resolver that is passed on to a function with a timer', `await new Promise((r) => later(r, HOUR));`, TIMER],
    ['an interval iterator', `for await (const _ of timers.setInterval(HOUR));`, /^timer: interval of 1 h, fires in /],
    ['an unreferenced timer says so', `await timers.setTimeout(HOUR, 0, { ref: false });`, /^timer: .*\(unreferenced/],
    ['so does a hand-made one', `await new Promise((r) => setTimeout(r, HOUR).unref());`, /^timer: .*\(unreferenced/],
    [
      'a deadline that can only reject',
      `await new Promise((_, no) => setTimeout(() => no(new Error()), HOUR));`,
      TIMER,
    ],
    [
      'a sleep that can be aborted is still a sleep',
      `const { signal } = new AbortController();
       await new Promise((resolve) => { setTimeout(resolve, HOUR); signal.addEventListener('abort', resolve); });`,
      TIMER,
    ],
    [
      'a poll shows its latest timer',
      `let round = 0;
       await new Promise((resolve) => {
         function check() { if (round < 0) resolve(); else setTimeout(check, ++round < 3 ? 1 : HOUR); }
         setTimeout(check, 1);
       });`,
      TIMER,
    ],
    [
      'a poll with an interval',
      `await new Promise((resolve) => { const id = setInterval(() => { if (!id) resolve(); }, HOUR); });`,
      /^timer: interval of 1 h/,
    ],
    [
      'a timer beside a promise is not its wait',
      `await new Promise(() => { setTimeout(() => {}, HOUR); });`,
      PLAIN,
      TIMER,
    ],
    [
      'a time limit is not the wait',
      `await new Promise((resolve, reject) => { kept.push(resolve); setTimeout(reject, HOUR); });`,
      PLAIN,
      TIMER,
    ],
    [
      'nor is one that resolves',
      `await new Promise((resolve) => { kept.push({ resolve }); setTimeout(resolve, HOUR); });`,
      PLAIN,
      TIMER,
    ],
    ['nor one in a promisified function', `await promisify(ask)();`, PLAIN, TIMER],
    ['nor one in a function that is given the resolver', `await new Promise((r) => ask(r));`, PLAIN, TIMER],
    [
      'a time limit on an event is mentioned after it',
      `const bus = new EventEmitter();
       await new Promise((resolve, reject) => {
         const timer = setTimeout(() => reject(new Error('late')), HOUR);
         bus.once('ready', () => { clearTimeout(timer); resolve(); });
       });`,
      /^event: 'ready' event of bus; time limit in /,
    ],
    ['without source, the callback tells', `await eval('new Promise((r) => setTimeout(r, HOUR))');`, TIMER],
    ['a bare interval', `setInterval(() => {}, HOUR);`, /^timer: interval of 1 h, fires in /],
    ...(Promise.withResolvers
      ? [
          [
            'withResolvers',
            `const { promise, resolve } = Promise.withResolvers(); setTimeout(resolve, HOUR); await promise;`,
            TIMER,
          ],
          [
            'a deferred object',
            `const d = Promise.withResolvers(); setTimeout(() => d.resolve(), HOUR); await d.promise;`,
            TIMER,
          ],
          [
            'a timer beside withResolvers',
            `const { promise, resolve } = Promise.withResolvers(); kept.push(resolve); setTimeout(() => {}, HOUR); await promise;`,
            PLAIN,
            TIMER,
          ],
        ]
      : []),
  ],
);
