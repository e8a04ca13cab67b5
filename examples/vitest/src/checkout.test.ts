import { expect, test } from 'vitest';
import { checkout, Warehouse } from './checkout.js';

test('reserves what is in stock', async () => {
  const warehouse = new Warehouse();
  warehouse.deliver(2);
  expect(await checkout(warehouse, { sku: 'lamp', count: 2 })).toBe('reserved lamp');
});

// This one is stuck on purpose: only one of the two lamps is ever delivered.
test('reserves a late delivery', async () => {
  const warehouse = new Warehouse();
  const order = checkout(warehouse, { sku: 'lamp', count: 2 });
  warehouse.deliver(1);
  expect(await order).toBe('reserved lamp');
}, 500);
