import type { Glue } from '../types.js';
import { asyncMutex } from './async-mutex.js';
import { compilerRuntimes } from './compiler-runtimes.js';
import { execa } from './execa.js';
import { express } from './express.js';
import { fastify } from './fastify.js';
import { genericPool } from './generic-pool.js';
import { pLimit } from './p-limit.js';
import { pQueue } from './p-queue.js';
import { pg } from './pg.js';
import { pgPool } from './pg-pool.js';
import { piscina } from './piscina.js';

/** The glue for libraries. The first that knows a wait describes it. */
export const libraryGlue: readonly Glue[] = [
  pLimit,
  pQueue,
  asyncMutex,
  genericPool,
  pgPool,
  pg,
  piscina,
  execa,
  express,
  fastify,
  compilerRuntimes,
];
