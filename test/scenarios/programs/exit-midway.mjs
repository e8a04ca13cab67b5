// process.exit() cuts a task short. That one is listed, its caller is not, and neither is a finding.
// modes: full
// expect: no finding never-settles
// expect: exit 3
async function background() {
  await new Promise(() => {}); // #background
}
async function quit() {
  await null;
  process.exit(3);
}
async function main() {
  background();
  await quit();
}
await main();
