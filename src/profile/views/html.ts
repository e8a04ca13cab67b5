import { escapeMarkup, escapeText, sourceText } from '../../format/escape.js';
import { STYLE } from '../../format/html-style.js';
import { functionLabel, placeLabel } from '../../format/positions.js';
import { memo } from '../../model/memo.js';
import { isUserFrame } from '../../model/user-code.js';
import type { Branch, Profile } from '../profile.js';
import { formatMean, formatText, ProfileText } from './text.js';

/** A box is a link to its own column. All that is neither above nor below that one is then hidden. */
const ZOOM = `
a.box { color: inherit; text-decoration: none; }
.flame:has(:target) .column:not(:target, :has(:target), :target *) { display: none; }
.column:target, .column:has(:target) { width: 100% !important; }
.column:has(:target) > .box { opacity: 0.65; }
.column { scroll-margin-top: 100vh; }
.box.still { background: light-dark(#ddd0f7, #4a3878); }
pre { margin: 16px 0; overflow-x: auto; }
`;
const TONES = { growing: 'likely', still: 'still' } as const;

/** A box is as wide as its own calls, or as those below it where one call waits for several. */
const widthOf: (branch: Branch) => number = memo(({ meanWaiting, children }: Branch) =>
  Math.max(meanWaiting, sumOf(children)),
);

/** One page with a flame graph above the text. It has no script, and needs no network. */
export function formatHtml(profile: Profile, hidden: boolean): string {
  const folder = profile.processes[0]?.cwd ?? null;
  const trends = new Map(profile.lines.map(({ frame, trend }) => [frame, trend]));
  let boxes = 0;
  const column = (branch: Branch, whole: number, fallback = ''): string => {
    const { frame, request, meanWaiting, waitsFor, children } = branch;
    const id = `box-${++boxes}`;
    const name = frame ? `${functionLabel(frame)} ${placeLabel(frame, folder)}` : escapeText(request ?? fallback);
    const trend = (frame && trends.get(frame)) ?? 'moving';
    const tone = trend !== 'moving' ? TONES[trend] : frame && isUserFrame(frame) ? 'user' : 'library';
    const mean = formatMean(meanWaiting);
    const title = [name, frame && sourceText(frame.source), `${mean} waiting, ${trend}`].filter(Boolean).join('\n');
    const box = `<a class="box ${tone}" href="#${id}" title="${quoted(title)}"><span>${quoted(mean)}</span> ${quoted(name)}</a>`;
    const wait = quoted(escapeText(waitsFor ?? ''));
    const below =
      children.length === 0 && wait
        ? `<div class="box wait" title="${wait}">${wait}</div>`
        : `<div class="row">${children.map((child) => column(child, widthOf(branch))).join('')}</div>`;
    const percent = ((100 * widthOf(branch)) / (whole || 1)).toFixed(3);
    return `<div class="column" id="${id}" style="width:${percent}%">${box}${below}</div>`;
  };
  const meanWaiting = profile.tree.reduce((sum, branch) => sum + branch.meanWaiting, 0);
  const root: Branch = { frame: null, request: null, meanWaiting, waitsFor: null, children: profile.tree };
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>taskscope: ${quoted(new ProfileText(profile, {}).heading())}</title>
<link rel="icon" href="data:,">
<style>${STYLE}${ZOOM}</style>
</head>
<body>
<main>
<h1>Where calls wait</h1>
<p class="faint">A box's number is the mean number of calls that waited there. Orange only grew, and violet never moved. Click to zoom.</p>
<div class="flame">${profile.tree.length > 0 ? column(root, widthOf(root), 'all') : ''}</div>
<pre>${escapeMarkup(formatText(profile, { hidden }, true))}</pre>
</main>
</body>
</html>
`;
}

function sumOf(branches: readonly Branch[]): number {
  return branches.reduce((sum, branch) => sum + widthOf(branch), 0);
}

function quoted(text: string): string {
  return escapeMarkup(text).replaceAll('"', '&quot;');
}
