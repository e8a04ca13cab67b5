// A program of its own, which shares the socket to an inspector with `attach`. If `attach` is killed, the socket stays
// open, and this ends it in the way that the inspector survives.
import { Socket } from 'node:net';
import { finished } from 'node:stream/promises';
import { hangUp } from './hang-up.js';

/** An empty WebSocket close frame, with a mask of zeros. */
const CLOSE_FRAME = Uint8Array.of(0x88, 0x80, 0, 0, 0, 0);

await finished(process.stdin.resume());
const socket = new Socket({ fd: 3 }).on('error', () => {}).resume();
await hangUp(socket, () => socket.write(CLOSE_FRAME));
