import type { Position } from '../model/dump.js';
import { memo } from '../model/memo.js';
import type { Site } from '../model/site.js';
import { locate } from '../source/locate.js';
import { sourceOf } from '../source/syntax.js';
import type { SourceText } from '../source/text.js';
import { classWrittenAt, type WrittenClass } from './classes.js';
import { type ModuleInfo, moduleAt } from './module.js';

/** All that the frames at one site have in common. */
export interface Place {
  readonly position: Position;
  /** Null for code that has no file. */
  readonly module: ModuleInfo | null;
  readonly location: string;
  readonly fqn: string;
  readonly text: SourceText | null;
  readonly writtenClass: WrittenClass | null;
}

/** The place of a site in the code that runs. The same object each time. */
export const placeOf = memo((site: Site): Place => placeAt(locate(site), site));

/** The place of a site whose original position is known. */
export function placeAt(position: Position, site: Site): Place {
  const { file, line, source, className, functionName } = position;
  const module = file === null || file.endsWith('<anonymous>') ? null : moduleAt(file);
  const call = joined('.', className, functionName && `${functionName}()`);
  return {
    position,
    module,
    location: joined(' > ', joined(':', module?.name ?? '<anonymous>', line), call),
    fqn: joined('.', module?.package, module?.name, className),
    text: file === null || source === null ? null : sourceOf(file),
    writtenClass: source === null ? null : classWrittenAt(position, site),
  };
}

function joined(separator: string, ...parts: unknown[]): string {
  return parts.filter(Boolean).join(separator);
}
