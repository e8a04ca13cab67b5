import { join } from 'node:path';
import { ROOT } from '../support/program.mjs';

/** One line of a module. `site()` is the site of its caller, and `print(site)` prints where that is, with the notes. */
export const PRELUDE = [
  `import { capture, sitesOf } from '${join(ROOT, 'dist/engine/call-sites.js')}';`,
  `import { locate } from '${join(ROOT, 'dist/source/locate.js')}';`,
  `import { sourceNotes } from '${join(ROOT, 'dist/source/notes.js')}';`,
  `import * as fs from 'node:fs';`,
  `globalThis.site = () => sitesOf(capture(1, globalThis.site))[0];`,
  `const print = (found) => console.log(JSON.stringify({ ...locate(found), notes: sourceNotes() }));`,
].join(' ');
