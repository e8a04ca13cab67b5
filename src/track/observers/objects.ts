import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';
import { CHILD, HTTP_REQUEST, WORKER } from '../../model/resource-types.js';
import type { Observer } from './observer.js';
import { isOpen } from '../resources.js';
import { listen, withObject } from './channels.js';

/** Notes the objects of Node's that can't always be reached from a handle. */
export const observeObjects: Observer = (tracker) => {
  // It is older than any tracker.
  if (parentPort) tracker.noteResource<object>('MESSAGEPORT', parentPort, (port) => isOpen('MESSAGEPORT', port));
  return listen({
    // A child loses its handle when it exits, but does not close while another process has its pipes.
    child_process: withObject('process', (child) => tracker.noteResource(CHILD, child, isChildOpen)),
    // A request has no resource until its agent gives it a socket. Node 20 does not have this channel.
    'http.client.request.created': withObject('request', (request) =>
      tracker.noteResource(HTTP_REQUEST, request, isRequestOpen),
    ),
    // Nothing leads from a worker's handle to the `Worker` that the program listens to.
    worker_threads: withObject('worker', (worker) => tracker.noteResource(WORKER, worker, isWorkerOpen)),
  });
};

const { parentPort } = process.getBuiltinModule('node:worker_threads');

function isChildOpen(child: object): boolean {
  const [got, needed] = [dataProperty(child, '_closesGot'), dataProperty(child, '_closesNeeded')];
  return typeof got === 'number' && typeof needed === 'number' && got < needed;
}

function isRequestOpen(request: object): boolean {
  return dataProperty(request, 'destroyed') === false;
}

function isWorkerOpen(worker: object): boolean {
  return isObject(symbolProperty(worker, 'kHandle'));
}
