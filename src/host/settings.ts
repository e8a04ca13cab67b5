import { delimiter, resolve } from 'node:path';
import { FORMATS, type Format } from '../format/names.js';
import type { SnapshotOptions, TaskFilter, TrackOptions } from '../model/options.js';
import { parseDuration } from './duration.js';

/** What the `TASKSCOPE_*` variables say. */
export interface Settings {
  readonly tracking: TrackOptions;
  readonly contents: SnapshotOptions;
  readonly format: Format | undefined;
  readonly output: string | undefined;
  readonly ascii: boolean;
  readonly filter: TaskFilter;
  readonly strict: boolean;
  /** The files to load glue from, as absolute paths. */
  readonly glue: readonly string[];
  readonly signal: NodeJS.Signals | undefined;
  readonly stuckAfterMs: number | undefined;
  readonly blockedAfterMs: number | undefined;
  /** The folder of the `taskscope run` that started this process. */
  readonly run: string | undefined;
}

const MODES = { full: 'full', sampled: 'sampled' } as const;
const SWITCH = { 1: true, 0: false, true: true, false: false };
const SIGNALS = { sigusr2: 'SIGUSR2', sigquit: 'SIGQUIT', sighup: 'SIGHUP', none: undefined } as const;

/** Throws a `RangeError` that names the first variable with a bad value. An empty variable counts as unset. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const read = <Value>(key: string, parse: (text: string, name: string) => Value): Value | undefined => {
    const name = `TASKSCOPE_${key}`;
    return env[name] ? parse(env[name], name) : undefined;
  };
  const isOn = (key: string): boolean => read(key, oneOf(SWITCH)) ?? false;
  return {
    tracking: { mode: read('MODE', parseMode), budget: read('BUDGET', parseShare) },
    contents: { deep: isOn('DEEP'), locals: isOn('LOCALS'), all: isOn('ALL') },
    format: read('FORMAT', oneOf(Object.fromEntries(FORMATS.map((format) => [format, format])))),
    output: read('OUTPUT', String),
    ascii: isOn('ASCII'),
    filter: { grep: read('GREP', String), olderThanMs: read('OLDER_THAN', parseDuration) },
    strict: isOn('STRICT'),
    glue: read('GLUE', (text) => text.split(delimiter).filter(Boolean))?.map((file) => resolve(file)) ?? [],
    signal: env.TASKSCOPE_SIGNAL ? read('SIGNAL', oneOf(SIGNALS)) : 'SIGUSR2',
    stuckAfterMs: read('STUCK_AFTER', parseDuration),
    blockedAfterMs: read('BLOCKED_AFTER', parseDuration),
    run: read('RUN', String),
  };
}

export const parseMode = oneOf(MODES);

function oneOf<Value>(choices: Readonly<Record<string, Value>>): (text: string, name: string) => Value {
  return (text, name) => {
    const key = text.trim().toLowerCase();
    if (Object.hasOwn(choices, key)) return choices[key] as Value;
    throw new RangeError(`${name} must be one of ${Object.keys(choices).join(', ')}, not ${JSON.stringify(text)}`);
  };
}

function parseShare(text: string, name: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (share > 0 && share <= 1) return share;
  throw new RangeError(`${name} must be a share of the time such as 0.01 or 1%, not ${JSON.stringify(text)}`);
}
