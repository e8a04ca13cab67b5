import { orElse } from '../model/or-else.js';
import { packageInPath } from '../model/user-code.js';
import { findLoadedScripts } from './loaded-scripts.js';

/** The packages that this thread has loaded a script of. Empty where the inspector is denied. */
export function loadedPackages(): Set<string | undefined> {
  const names = new Set<string | undefined>();
  const note = (url: string): boolean => (names.add(packageInPath(url)?.name), false);
  orElse(() => findLoadedScripts(note), []);
  return names;
}
