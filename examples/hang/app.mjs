// examples/hang/app.mjs
function write(rows) {
  return new Promise((resolve) => {
    if (rows.length > 0) setImmediate(resolve);
  });
}
async function save(rows) {
  await write(rows);
}
async function main() {
  await Promise.all([save(['ada']), save([])]);
  console.log('done');
}
void main();
