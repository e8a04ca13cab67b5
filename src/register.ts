import { preload } from './report/preload.js';

preload();
