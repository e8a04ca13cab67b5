// What is loaded into a thread that has no tracker, so that it can be asked too.
import { takeDump } from '../api/snapshot.js';
import { openToQuestions } from './answer.js';

openToQuestions(takeDump);
