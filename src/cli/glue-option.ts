import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { UsageError } from '../host/command-error.js';
import { noteOwnGlue } from '../host/own-glue.js';

/** The `parseArgs` option of every command that reads a program. */
export const GLUE_OPTION = { glue: { type: 'string', multiple: true } } as const;

export const GLUE_HELP = "  --glue FILE         load a library's glue from FILE; it can be given several times";

/** Loads the files of `--glue` into this process. With `isForProgram`, as the program's own threads are going to. */
export async function loadGlue(paths: readonly string[] = [], isForProgram = false): Promise<void> {
  for (const path of paths) {
    const file = resolve(path);
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
      throw new UsageError(`cannot find the glue file ${JSON.stringify(path)}`);
    }
    const { loadGlueFile, useGlueModule } = await import('../glue/files.js');
    try {
      if (isForProgram) loadGlueFile(file);
      else useGlueModule(await import(pathToFileURL(file).href));
    } catch (cause) {
      throw new UsageError(`cannot load the glue file ${JSON.stringify(path)}: ${reasonOf(cause)}`, { cause });
    }
    noteOwnGlue();
  }
}

function reasonOf(error: unknown): string {
  const isAsync = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_REQUIRE_ASYNC_MODULE';
  if (isAsync) return 'run loads it in the middle of a dump, so it can have no top-level await';
  return String(error instanceof Error ? error.message : error).split('\n')[0]!;
}
