import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, startNode } from '../support/program.mjs';

const EXAMPLE = 'examples/fastify/server.mjs';

test('the tree of the Fastify example has the handler’s line and the upstream’s address, once for all requests', async () => {
  const { child, printed, ended } = startNode([CLI, 'run', EXAMPLE], { env: { NO_COLOR: '1' } });
  await printed(/20 requests are stuck/);
  child.kill('SIGINT');
  const { stderr } = await ended;

  const lines = readFileSync(join(ROOT, EXAMPLE), 'utf8').split('\n');
  const handlerLine = lines.findIndex((line) => line.includes('await stockOf(id)')) + 1;
  expect(stderr).toMatch(/^20 tasks "GET \/products\/:id"/m);
  expect(stderr).toContain(`showProduct at ${EXAMPLE}:${handlerLine}\n`);
  expect(stderr).toMatch(/^╚ GET http:\/\/127\.0\.0\.1:\d+\/stock, waiting for the response$/m);
  expect(stderr).toMatch(/HTTP server listening on 127\.0\.0\.1:\d+, 20 connections open/);
  expect(stderr).not.toContain('socket');
  expect(stderr.split('\n').length).toBeLessThan(24);
});
