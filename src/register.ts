import { preload } from './register/preload.js';

preload();
