import type { Dump, FrameData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { isUserFrame } from '../model/user-code.js';
import { asciiPunctuation, escapeText } from './escape.js';
import { clickableFolder, packageOf, placeLabel } from './positions.js';
import { formatSome } from './quantities.js';
import { Shapes } from './shapes.js';

/** What the text formats print: a whole dump, or one stack with those below it. */
export type Printable = Pick<Dump, 'stacks'> & Partial<Dump>;

export interface OutlineOptions extends FormatOptions {
  /** The folder that paths are relative to. Default: the working folder, if the dump was taken in it. */
  readonly folder?: string | null;
  /** Whether to fold the calls and tasks inside packages. Default: true, unless `hidden` is set or `group` is off. */
  readonly foldPackages?: boolean;
  /** Whether the reader has a command line on which to give `--all`. Default: true. */
  readonly hasFlags?: boolean;
  /** The ids of the tasks to show, out of those in the whole outline's `stacks`. Default: all. */
  readonly only?: ReadonlySet<number>;
  /** Whether to name the wait that matters most, where no finding does. Default: for all but a lone stack. */
  readonly mainWait?: boolean;
}

/** What it takes to put one dump into words. */
export interface Wording {
  readonly options: OutlineOptions;
  readonly shapes: Shapes;
  /** Whether to say less of packages, so that the program's own code stands out. */
  readonly brief: boolean;
  readonly foldsPackages: boolean;
  /** The folder that paths are relative to. */
  readonly folder: string | null;
  /** Makes a description fit to print. */
  readonly sentence: (text: string) => string;
}

export function wordingOf(dump: Printable, options: OutlineOptions): Wording {
  const punctuate = options.ascii ? asciiPunctuation : String;
  const mayShorten = !options.hidden && options.group !== false;
  return {
    options,
    shapes: new Shapes(options),
    // A program that was itself installed as a package has nothing else to show.
    brief: mayShorten && dump.stacks.some(({ frames }) => frames.some(isUserFrame)),
    foldsPackages: mayShorten && options.foldPackages !== false,
    folder: options.folder === undefined ? clickableFolder(dump.process) : options.folder,
    sentence: (text) => punctuate(escapeText(text, 1000)),
  };
}

/** `at app.js:3`, or `by fastify` where a package's line would tell the reader nothing. */
export function whereabouts(calls: readonly FrameData[], { brief, folder }: Wording): string {
  const packages = calls.flatMap((call) => (brief ? (packageOf(call) ?? []) : []));
  if (packages.length === calls.length) return `by ${formatSome(packages, ', ', 2)}`;
  return `at ${formatSome(
    calls.map((call) => placeLabel(call, folder)!),
    ', ',
    2,
  )}`;
}
