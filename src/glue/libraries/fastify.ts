import type { Glue, Wait, WaitMeaning } from '../types.js';
import { inPackages, packageGlue, type LibraryCall } from './packages.js';

const WAITS = new Map<string | null | undefined, string>([
  ['listen', 'waiting for Fastify to load its plugins and listen'],
  ['ready', 'waiting for Fastify to load its plugins'],
  ['close', 'waiting for Fastify to close: for its open requests and its onClose hooks'],
]);

const isOwn = inPackages('fastify', 'avvio', 'find-my-way');

/** Its requests are named in `track/observers/requests.ts`. */
export const fastify: Glue = packageGlue('fastify', isOwn, describe);

function describe(wait: Wait, { inner }: LibraryCall): WaitMeaning | undefined {
  const description = [...wait.task.frames.filter(isOwn), ...inner]
    .map(({ functionName }) => WAITS.get(functionName))
    .find(Boolean);
  return description ? { kind: 'server', description } : undefined;
}
