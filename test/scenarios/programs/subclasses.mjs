// V8 names no parent for the promises of a subclass. The chains go through them all the same.
// modes: full
// expect: path converted > slow
// expect: path joined > slow
// expect: leaf joined all
// expect: leaf listed race
// expect: leaf direct timer
class Tracked extends Promise {}
async function slow() {
  await new Promise((resolve) => setTimeout(resolve, 60_000)); // #slow x3
}
async function converted() {
  await Tracked.resolve(slow()); // #converted
}
async function joined() {
  await Tracked.all([slow(), slow()]); // #joined
}
async function listed() {
  await Tracked.race([ // #listed
    new Tracked((resolve) => setTimeout(resolve, 60_000)),
    new Tracked((resolve) => setTimeout(resolve, 60_000)),
  ]);
}
async function direct() {
  await new Tracked((resolve) => setTimeout(resolve, 60_000)); // #direct
}
for (const start of [converted, joined, listed, direct]) start();
console.log('ready');
