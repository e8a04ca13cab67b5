const MAX_KNOWN = 1000;
const given = new Set<string>();

/** Tells a library's author of a slip that would otherwise pass in silence. Each is told once, and none throws. */
export function warn(code: 'UNKNOWN_HOOK' | 'CIRCULAR_CONTEXT' | 'NO_FRAMES', message: string): void {
  if (given.has(message) || given.size >= MAX_KNOWN) return;
  given.add(message);
  process.emitWarning(message, { type: 'TaskscopeWarning', code: `TASKSCOPE_${code}` });
}
