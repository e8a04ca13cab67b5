// A healthy program ends before any of the events that it was ready for.
// modes: full
// expect: quiet
// expect: exit 0
import { once } from 'node:events';
const controller = new AbortController();
once(process, 'SIGTERM').then(() => controller.abort());
once(controller.signal, 'abort').then(() => console.log('stopping'));
