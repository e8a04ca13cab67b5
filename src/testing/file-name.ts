import { clickableFolder, placeLabel } from '../format/positions.js';

/** A test file's path as a terminal shows it. With none, the words for all the files of the process. */
export function nameOfFile(path: string | undefined): string {
  return placeLabel({ file: path ?? null, line: null }, clickableFolder(undefined)) ?? 'the test run';
}
