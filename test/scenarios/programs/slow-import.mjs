// Two tasks import a module whose top-level await is slow. The second does so after it has resumed.
// modes: full
// expect: leaf early module
// expect: leaf late module
// expect: no finding never-settles
async function early() {
  await import('./support/slow-start.mjs'); // #early
}
async function late() {
  await new Promise((resolve) => (globalThis.onSlowStart = resolve));
  console.log('ready');
  await import('./support/slow-start.mjs'); // #late
}
early();
late();
