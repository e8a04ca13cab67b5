import { Extraction } from '../extract/extraction.js';
import type { FrameData } from '../model/dump.js';
import type { Site } from '../model/site.js';

/** Turns sites into frames, through source maps and glue. All the sites of one line of source get the same frame. */
export class Lines {
  readonly #extraction = new Extraction();
  readonly #frames = new Map<string, FrameData>();
  readonly #functions = new Map<FrameData, string>();

  frameOf(site: Site): FrameData {
    const frame = this.#extraction.frame('await', site);
    const key = lineKeyOf(frame);
    if (!this.#frames.has(key)) {
      this.#frames.set(key, frame);
      this.#functions.set(frame, `${site.script}:${site.functionLine}:${site.functionColumn}`);
    }
    return this.#frames.get(key)!;
  }

  /** The keys of the known lines in the frame's function. */
  keysBeside(frame: FrameData): string[] {
    const own = this.#functions.get(frame);
    return [...this.#functions].flatMap(([other, where]) => (where === own ? lineKeyOf(other) : []));
  }
}

/** The same for two frames on one line. */
export function lineKeyOf({ file, line, column, minified }: FrameData): string {
  return `${file}:${line}${minified ? `:${column}` : ''}`;
}
