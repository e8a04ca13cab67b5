import type { Dump } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { escapeText, safeJson } from './escape.js';
import { STYLE } from './html-style.js';
import { outlineOf } from './outline.js';
import script from './page-script.js';
import { processLabel } from './process-label.js';
import type { PageReport } from './views.js';

/**
 * One page that needs no network. The dumps are in it only as JSON, which its script turns into text nodes, and its
 * policy lets no other script run.
 */
export function formatHtml(dumps: readonly Dump[], options: FormatOptions = {}): string {
  const data = safeJson(dumps.map((dump) => reportOf(dump, options))).replaceAll('<', '\\u003c');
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
<noscript>This page needs JavaScript. The tree format has the same as text.</noscript>
<script type="application/json" id="reports">${data}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function reportOf(dump: Dump, options: FormatOptions): PageReport {
  const { node, takenAt, reason, cwd: folder = null } = dump.process;
  return {
    ...outlineOf(dump, { ...options, folder, keywords: true }),
    title: processLabel(dump.process, folder),
    facts: [`Node ${node}`, takenAt, `reason: ${reason}`, ...(folder === null ? [] : [`in ${folder}`])].map((fact) =>
      escapeText(fact, 200),
    ),
  };
}

function hashOf(text: string): string {
  // Loaded late, so that importing the package stays quick.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
