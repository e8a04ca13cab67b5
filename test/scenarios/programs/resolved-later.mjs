// Promises that are made by hand and then resolved with a task's result.
// modes: full
// expect: path deferred > slow
// expect: path limited > slow
// expect: path wrapped > executor > slow
async function slow() {
  await new Promise((resolve) => setTimeout(resolve, 60_000)); // #slow x3
}
async function deferred() {
  await new Promise((resolve) => setImmediate(() => resolve(slow()))); // #deferred
}
function withTimeLimit(work) {
  return new Promise((resolve, reject) => {
    setTimeout(reject, 60_000);
    work.then(resolve, reject);
  });
}
async function limited() {
  await withTimeLimit(slow()); // #limited
}
async function wrapped() {
  await new Promise(async (resolve) => { // #wrapped
    resolve(await slow()); // #executor
  });
}
for (const start of [deferred, limited, wrapped]) start();
setImmediate(() => console.log('ready'));
