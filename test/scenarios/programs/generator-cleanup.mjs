// Leaving a for-await loop runs the generator's finally block, which waits.
// modes: full attach
// expect: path consume > close > flush
async function flush() {
  await new Promise((resolve) => setTimeout(resolve, 60_000)); // #flush
}
async function* rows() {
  try {
    yield 1;
  } finally {
    await flush(); // #close
  }
}
async function consume() {
  for await (const row of rows()) if (row) break; // #consume
}
consume();
console.log('ready');
