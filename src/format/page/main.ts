import { unpack, type Packed } from '../packing.js';
import type { PageData } from '../page-data.js';
import { processLabel } from '../process-label.js';
import { formatCount } from '../quantities.js';
import { listenToKeys } from './keys.js';
import { Page } from './page.js';

const data = unpack(JSON.parse(document.getElementById('data')!.textContent) as Packed) as PageData;
const only = data.dumps.length === 1 ? data.dumps[0]!.process : undefined;
document.title = `taskscope: ${only ? processLabel(only, only.cwd ?? null) : formatCount(data.dumps.length, 'dump')}`;
listenToKeys(new Page(data));
