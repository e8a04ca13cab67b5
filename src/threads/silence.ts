import { LATE, within } from '../host/delays.js';
import type { Dump } from '../model/dump.js';
import { silentDump, unknownDump } from './blank-dump.js';
import type { Channel } from './channel.js';

/** How long a thread may take to show a first sign of life. */
export const SILENCE_MS = 3000;
/** A main thread that runs JavaScript, or is idle, answers at once. */
const RELAY_MS = 1000;

/** The dump of a worker that gave no reply. Replies come through the main thread, so the silence may be that one's. */
export async function silentWorkerDump(main: Channel, about: Parameters<typeof silentDump>[0]): Promise<Dump> {
  if ((await within(RELAY_MS, main.evaluate('0'))) !== LATE) return silentDump(about);
  return unknownDump(about, 'the way to it leads through the main thread, which did not answer');
}
