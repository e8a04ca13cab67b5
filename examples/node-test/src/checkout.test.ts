// In this folder: node --import tsx --import taskscope/node-test --test src/checkout.test.ts
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkout, Warehouse } from './checkout.js';

test('reserves what is in stock', async () => {
  const warehouse = new Warehouse();
  warehouse.deliver(2);
  assert.equal(await checkout(warehouse, { sku: 'lamp', count: 2 }), 'reserved lamp');
});

// This one is stuck on purpose: only one of the two lamps is ever delivered.
test('reserves a late delivery', { timeout: 500 }, async () => {
  const warehouse = new Warehouse();
  const order = checkout(warehouse, { sku: 'lamp', count: 2 });
  warehouse.deliver(1);
  assert.equal(await order, 'reserved lamp');
});
