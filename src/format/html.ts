import type { Dump } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { escapeMarkup, safeJson } from './escape.js';
import { STYLE } from './html-style.js';
import { pack } from './packing.js';
import script from './page-script.js';
import type { PageData } from './page-data.js';

/**
 * One page that needs no network. The dumps are in it as JSON, which its script folds and turns into text nodes, and its
 * policy lets no other script run. `text` is for a viewer that runs no script, as those of some CI servers don't.
 */
export function formatHtml(dumps: readonly Dump[], text: string, wanted: FormatOptions): string {
  const { ascii = false, contexts = true, hidden = false, group = true } = wanted;
  const options = { ascii, contexts, hidden, group };
  const data = safeJson(pack({ dumps, options } satisfies PageData)).replaceAll('<', '\\u003c');
  const policy = `default-src 'none'; img-src data:; style-src '${hashOf(STYLE)}'; script-src '${hashOf(script)}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>taskscope</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<noscript><pre>${escapeMarkup(text)}</pre></noscript>
<script type="application/json" id="data">${data}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function hashOf(text: string): string {
  // Loaded late, so that importing the package stays quick.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
