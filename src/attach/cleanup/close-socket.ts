// A program of its own, which shares the socket to an inspector with `attach`. If `attach` is killed, the socket stays
// open, and this ends it in the way that the inspector survives. Each line of its input is the id of a session with a
// worker, which would outlast the socket, and might keep that worker paused.
import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { hangUp } from '../hang-up.js';

const [TEXT, CLOSE] = [0x81, 0x88];

/** A WebSocket frame of under 126 bytes, with a mask of zeros. */
function frame(kind: number, payload = ''): Buffer {
  return Buffer.concat([Uint8Array.of(kind, 0x80 | payload.length, 0, 0, 0, 0), Buffer.from(payload)]);
}

const sessionIds = (await text(process.stdin)).split('\n').slice(0, -1);
const socket = new Socket({ fd: 3 }).on('error', () => {}).resume();
for (const sessionId of sessionIds) {
  socket.write(frame(TEXT, JSON.stringify({ id: 0, method: 'NodeWorker.detach', params: { sessionId } })));
}
await hangUp(socket, () => socket.write(frame(CLOSE)));
