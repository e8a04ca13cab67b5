import { isAbsolute } from 'node:path';
import { parseEnv } from 'node:util';
import { memo } from '../model/memo.js';
import { readDiskFile } from '../source/files.js';
import type { Launch } from './os/target.js';

/** What a process's flags say of its inspector. Some may be hidden, and the program can change the address itself. */
export interface InspectorSettings {
  readonly host: string;
  readonly port: number;
  /** Whether it was to be open from the start. */
  readonly isAsked: boolean;
  /** Whether it tells a client the id that a connection needs. */
  readonly publishesId: boolean;
  readonly ignoresSignal: boolean;
  /** Whether the permission model denies it. */
  readonly isDenied: boolean;
}

type Flag = readonly [name: string, value: string | undefined];

const ASKS = /^--inspect(-brk|-wait)?$/;
const SETS_ADDRESS = /^--(inspect(-brk|-wait|-port)?|debug-port)$/;
/** The usual flags whose value may be the next word. Any other word that is no flag is the script. */
const TAKES_VALUE =
  /^(-[reCp]|-pe|--(require|import|(experimental-)?loader|eval|print|conditions|title|input-type|disable-warning|unhandled-rejections|dns-result-order|allow-fs-(read|write)|env-file(-if-exists)?|(inspect|debug)-port|inspect-publish-uid|.*-(dir|path|name|size|signal)))$/;

export const inspectorSettingsOf = memo((launch: Launch): InspectorSettings => {
  const flags = [...flagsIn(wordsOf(launch.nodeOptions ?? optionsInEnvFiles(launch))), ...flagsIn(launch.args)];
  const has = (name: RegExp): boolean => flags.some(([each]) => name.test(each));
  const address = { host: '127.0.0.1', port: 9229 };
  for (const [, value = ''] of flags.filter(([name]) => SETS_ADDRESS.test(name))) {
    const [, host, port] = /^(?:\[?(.+?)\]?)??(?:(?:^|:)(\d+))?$/.exec(value) ?? [];
    if (host) address.host = host;
    if (port) address.port = Number(port);
  }
  const destinations = flags.findLast(([name]) => name === '--inspect-publish-uid')?.[1];
  return {
    ...address,
    isAsked: has(ASKS),
    publishesId: destinations?.split(',').includes('http') ?? true,
    ignoresSignal: has(/^--disable-sigusr1$/),
    isDenied: has(/^--(experimental-)?permission$/) && !has(/^--allow-inspector$/),
  };
});

/** The script that the process was given. Its other arguments are values, and may be secret. */
export function scriptOf({ args }: Launch): string | undefined {
  const { flags, next } = splitFlags(args);
  return flags.some(([name]) => /^(-e|-p|-pe|--eval|--print)$/.test(name)) ? undefined : next || undefined;
}

function flagsIn(words: readonly string[]): Flag[] {
  return splitFlags(words).flags;
}

/** Node's own flags, which end where the script is named. It reads `_` in a name as `-`. */
function splitFlags(words: readonly string[]): { flags: Flag[]; next: string | undefined } {
  const flags: Flag[] = [];
  let at = 0;
  for (; at < words.length && /^--?[^-]/.test(words[at]!); at++) {
    const [, spelled = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(words[at]!) ?? [];
    const name = spelled.replaceAll('_', '-');
    const takesNext = value === undefined && TAKES_VALUE.test(name) && !words[at + 1]?.startsWith('-');
    flags.push([name, takesNext ? words[++at] : value]);
  }
  return { flags, next: words[words[at] === '--' ? at + 1 : at] };
}

/** Splits `NODE_OPTIONS` as Node does: at spaces outside double quotes, inside which a backslash escapes. */
function wordsOf(options: string): string[] {
  const quoted = /"((?:\\.|[^"\\])*)"/gs;
  const words = options.match(new RegExp(`(?:${quoted.source}|[^ "])+`, 'gs')) ?? [];
  return words.map((word) => word.replace(quoted, (_, inside: string) => inside.replace(/\\(.)/gs, '$1')));
}

/** Node looks for these flags after the script's name too. The last file that has the variable counts. */
function optionsInEnvFiles({ args, cwd }: Launch): string {
  const end = args.indexOf('--');
  const paths = (end < 0 ? args : args.slice(0, end)).flatMap((word, at) => {
    const [flag, path = args[at + 1]] = /^--env-file(?:-if-exists)?(?:=(.*))?$/s.exec(word) ?? [];
    if (!flag || !path) return [];
    // The folder may be a link, so `..` is left for the system to follow.
    return isAbsolute(path) ? path : cwd ? `${cwd}/${path}` : [];
  });
  const variables = paths.map((path) => parseEnv(readDiskFile(path)?.source.text ?? '') as NodeJS.Dict<string>);
  return variables.map((each) => each['NODE_OPTIONS']).findLast((options) => options !== undefined) ?? '';
}
