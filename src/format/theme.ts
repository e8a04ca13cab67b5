import { styleText } from 'node:util';
import type { FormatOptions } from '../model/options.js';
import type { Severity } from './views.js';

const UNICODE = {
  frame: '╠ ',
  lastFrame: '╚ ',
  frameRail: '║ ',
  detail: '├ ',
  lastDetail: '└ ',
  rail: '│',
  awaited: '├─ ',
  lastAwaited: '└─ ',
  spawned: '├╌ ',
  lastSpawned: '└╌ ',
  gap: '…',
  error: '✖',
  warning: '▲',
  info: '●',
};

const ASCII: typeof UNICODE = {
  frame: '+ ',
  lastFrame: '= ',
  frameRail: '| ',
  detail: '- ',
  lastDetail: '` ',
  rail: '|',
  awaited: '|- ',
  lastAwaited: '`- ',
  spawned: '|~ ',
  lastSpawned: '`~ ',
  gap: '...',
  error: 'x',
  warning: '!',
  info: '*',
};

type Paint = (text: string) => string;

/** The characters and colours of the text formats. */
export interface Theme extends Readonly<Record<Severity | 'strong' | 'faint' | 'place' | 'leaf', Paint>> {
  readonly marks: typeof UNICODE;
}

export function themeOf({ ascii, color }: FormatOptions): Theme {
  // Whoever set `color` has looked at the stream, which need not be stdout.
  const paint = (style: Parameters<typeof styleText>[0]): Paint =>
    color ? (text) => text && styleText(style, text, { validateStream: false }) : (text) => text;
  return {
    marks: ascii ? ASCII : UNICODE,
    error: paint('red'),
    warning: paint('yellow'),
    info: paint('blue'),
    strong: paint('bold'),
    faint: paint('dim'),
    place: paint('cyan'),
    leaf: paint('yellow'),
  };
}
