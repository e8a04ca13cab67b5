interface Item {
  readonly sku: string;
  readonly count: number;
}

/** Hands out the stock that has come in, and makes a caller wait for the rest. */
export class Warehouse {
  private readonly waiting: (() => void)[] = [];
  private stock = 0;

  deliver(count: number): void {
    this.stock += count;
    for (const wake of this.waiting.splice(0)) wake();
  }

  async take(count: number): Promise<void> {
    while (this.stock < count) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
    this.stock -= count;
  }
}

async function reserve(warehouse: Warehouse, item: Item): Promise<string> {
  await warehouse.take(item.count);
  return item.sku;
}

export async function checkout(warehouse: Warehouse, item: Item): Promise<string> {
  const sku = await reserve(warehouse, item);
  return `reserved ${sku}`;
}
