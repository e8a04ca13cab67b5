import { NodeProcess } from '../../heap/memory/node-process.js';
import { ProcessMemory } from '../../heap/memory/process/process-memory.js';

/** Runs `use` while the memory of a Node process is open. */
export async function withMemory<Result>(pid: number, use: (owner: NodeProcess) => Promise<Result>): Promise<Result> {
  const memory = new ProcessMemory(pid);
  try {
    return await use(new NodeProcess(pid, memory));
  } finally {
    memory.close();
  }
}
