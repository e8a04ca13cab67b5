// Two callbacks return each other's promise. No function is suspended in the ring.
// modes: full attach
// expect: finding deadlock main
const first = (globalThis.first = Promise.resolve().then(() => second));
const second = Promise.resolve().then(() => first);
async function main() {
  await first; // #main
}
main();
setInterval(() => {}, 60_000);
console.log('ready');
