import type { Format } from '../../format/names.js';
import type { FormatOptions } from '../../model/options.js';
import type { Profile } from '../profile.js';
import { formatHtml } from './html.js';
import { formatJson } from './json.js';
import { formatPprof } from './pprof.js';
import { formatText } from './text.js';

/** The contents of one file, or one printout. */
export function renderProfile(profile: Profile, format: Format, options: FormatOptions): string | Uint8Array {
  if (format === 'json') return formatJson(profile);
  if (format === 'pprof') return formatPprof(profile);
  if (format === 'html') return formatHtml(profile, options.hidden ?? false);
  return formatText(profile, options, format === 'flat');
}
