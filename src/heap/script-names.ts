import { existsSync } from 'node:fs';
import { NONE, type Heap } from './heap.js';

/** What is left of an emoji, or of its neighbours in Unicode, when only its low 16 bits are written. */
const CUT_CHARACTER = /[\uf000-\ufaff]/g;

/**
 * The name of the script that a function's shared code is in, or an empty string.
 *
 * It is read from the script's own node, for which V8 writes the text out. The string's node has no text when the
 * string is a slice or a concatenation, and of a slice a snapshot does not say where it starts.
 */
export function scriptNameOf(heap: Heap, shared: number): string {
  const holder = Math.max(heap.follow(shared, 'script'), heap.follow(shared, 'script_or_debug_info'));
  // Before V8 11.8, a function that the debugger has touched reaches its script through a DebugInfo.
  const script = [holder, ...heap.fields(holder)].find((node) => heap.follow(node, 'name') !== NONE);
  const name = heap.name(script ?? NONE);
  const whole = name.replace(CUT_CHARACTER, (low) => String.fromCodePoint(0x10000 + low.charCodeAt(0)));
  return whole !== name && !existsSync(name) && existsSync(whole) ? whole : name;
}
