/** The style sheet of the HTML page. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#ffffff, #14171c);
  --panel: light-dark(#f5f6f8, #1d2128);
  --rule: light-dark(#d8dce2, #363c47);
  --text: light-dark(#1c2027, #e2e6ec);
  --faint: light-dark(#5d6673, #99a3b2);
  --error: light-dark(#c0262d, #ff8a85);
  --warning: light-dark(#8a5a00, #e8b85a);
  --info: light-dark(#1b5fc1, #82b5ff);
  --mono: 12.5px/20px ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding: 64px 0 16px; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/20px system-ui, sans-serif; overflow-wrap: anywhere; }
button, input { font: inherit; color: inherit; }
button { padding: 0; border: 0; background: none; text-align: left; cursor: pointer; }
pre { margin: 16px; font: var(--mono); }
code { font: var(--mono); white-space: pre-wrap; }
:focus-visible { outline: 2px solid var(--info); outline-offset: -1px; }

header { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: center;
  padding: 10px 24px; background: var(--panel); border-bottom: 1px solid var(--rule); }
.search { flex: 1; min-width: 0; max-width: 480px; padding: 5px 10px; background: var(--page); border: 1px solid var(--rule); border-radius: 6px; }
header label { display: flex; gap: 4px; align-items: center; margin-left: auto; cursor: pointer; }
.stepper button { padding: 0 10px; font-size: 18px; }
main { padding: 0 24px 48px; }
.report + .report { margin-top: 32px; border-top: 1px solid var(--rule); }
h1 { margin: 20px 0 4px; font-size: 18px; }
h2 { margin: 22px 0 8px; font-size: 14px; }
p { margin: 4px 0; }
.heading { display: flex; gap: 16px; align-items: baseline; }
.heading h2 { margin-right: auto; }
.faint { color: var(--faint); }
.link, .more { color: var(--info); }
.link:hover, .more:hover { text-decoration: underline; }
.more { margin: 4px 0; }

.error { --tone: var(--error); }
.warning { --tone: var(--warning); }
.info { --tone: var(--info); }
.badge { padding: 0 8px; border-radius: 10px; font-size: 12px; font-weight: 600; white-space: nowrap; color: var(--tone);
  background: color-mix(in srgb, var(--tone) 13%, transparent); }
.finding { display: flex; gap: 12px; align-items: baseline; margin-bottom: 6px; padding: 8px 12px; background: var(--panel);
  border-left: 3px solid var(--tone); border-radius: 0 6px 6px 0; }
.finding > div { flex: 1; }
.finding .link { white-space: nowrap; }
.finding:not(.info) .cause { font-weight: 600; }

.row { display: flex; }
.column { min-width: 0; }
.box { display: block; width: 100%; height: 23px; overflow: hidden; font: var(--mono); text-indent: 6px; white-space: nowrap;
  text-overflow: ellipsis; border: solid var(--page); border-width: 0 1px 1px 0; border-radius: 3px; }
.box span { opacity: 0.7; }
.box:hover { filter: brightness(0.94); }
.box.user { background: light-dark(#cfe1fb, #27446e); }
.box.library { background: light-dark(#e4e7ec, #323843); }
.box.wait { background: light-dark(#fbe6b4, #5c4718); }
.box.stuck { background: light-dark(#f9c9c7, #742a2a); }
.box.likely { background: light-dark(#fbc98f, #7d4210); }
.box.cut { font-style: italic; }
.above .box { opacity: 0.65; }

.tree > .list > .entry { margin-bottom: 6px; padding: 4px 8px; border: 1px solid var(--rule); border-radius: 6px; }
.body > .list > .entry { padding-left: 8px; border-left: 2px solid var(--rule); }
.body > .list > .spawned { border-left-style: dashed; }
summary { padding: 3px 4px; border-radius: 4px; cursor: pointer; }
summary::marker { color: var(--faint); }
.empty > summary::marker { color: transparent; }
summary:hover { background: var(--panel); }
summary.match { background: color-mix(in srgb, var(--warning) 16%, transparent); }
.marked > summary { box-shadow: inset 3px 0 var(--info); background: color-mix(in srgb, var(--info) 10%, transparent); }
.tree .current { background: color-mix(in srgb, var(--info) 22%, transparent); border-radius: 4px; }
.gist, .facts, summary .badge { margin-left: 10px; }
details[open] > summary .gist { display: none; }
.body { margin-left: 19px; }
.frame { display: grid; grid-template-columns: minmax(0, min(42%, 64ch)) minmax(0, 1fr); gap: 0 16px; padding: 1px 0; font: var(--mono); }
.frame code { display: block; padding: 0 8px; background: var(--panel); border-radius: 4px; }
.frame.user > div > .name { font-weight: 600; }
.frame.user > div > .place { color: var(--info); }
.frame.library { color: var(--faint); }
.place { user-select: all; }
.gap { padding: 1px 0; font: var(--mono); }
.context { margin-bottom: 2px; }
.context > .stack, .context > .list { margin-left: 8px; padding-left: 8px; border-left: 1px solid var(--rule); }
.context .frame { grid-template-columns: minmax(0, 1fr); }
.leaf { color: var(--warning); }
.end { padding: 1px 0 3px; }
.end::before { content: '↳ '; }
.made { display: inline-block; margin: 0 0 4px 16px; padding: 0 8px; background: var(--panel); border-radius: 4px; }
.members { margin-bottom: 3px; font-size: 13px; }
.members > button { color: var(--info); }
.disclosure > button:hover { text-decoration: underline; }
.disclosure > .list { padding-left: 8px; border-left: 1px dotted var(--faint); }
.fault { color: var(--error); }
@media (max-width: 760px) {
  header { gap: 2px 10px; padding: 6px 8px; font-size: 13px; }
  header strong { display: none; }
  .search { flex-basis: 55%; }
  main { padding: 0 8px 48px; }
  .tree > .list > .entry { padding: 4px; }
  .body { margin-left: 0; }
  .body > .list > .entry { padding-left: 4px; }
  .frame { grid-template-columns: minmax(0, 1fr); }
  .finding { flex-direction: column; gap: 4px; }
}
`;
