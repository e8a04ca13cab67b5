import { aroundEach } from 'vitest';
import { concurrentTest } from './test-end.mjs';

// The storage turns async hooks on, which a test of the tracker in this process would see. So other tests go without it.
aroundEach((run, context) => (context.task.concurrent ? concurrentTest.run(context, run) : run()));
