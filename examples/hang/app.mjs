function write(rows) {
  return new Promise((resolve) => {
    if (rows.length > 0) setImmediate(resolve);
  });
}

async function save(table, rows) {
  await write(rows);
  console.log(`saved ${table}`);
}

async function main() {
  await Promise.all([save('users', ['ada']), save('orders', [])]);
  console.log('done');
}

void main();
