import type { Answers, Questions } from './live/survey.js';

/** A snapshot starts with a collection, which takes the very tasks that are most surely stuck. */
export const COLLECTED_NOTE =
  'A task that nothing refers to is garbage, and is not in the heap. To see those too, start the program with "taskscope run".';

/** In memory they last until the collector comes by. */
export const DYING_NOTE =
  'A task that nothing refers to is garbage, and is shown until it is collected. To see all, start the program with "taskscope run".';

/** What a dump should say about the questions that got no answer. */
export function notesOn(questions: Questions, answers: Answers): string[] {
  const unplaced = questions.generators.filter((id) => !(id in answers.places)).length;
  const known = questions.locals.filter((id) => id in answers.locals).length;
  const notes: string[] = [];
  if (unplaced > 0) notes.push(`${unplaced} of ${questions.generators.length} generators could not be read.`);
  if (known < questions.locals.length) {
    notes.push(`Variables are shown for ${known} of ${questions.locals.length} calls: each takes a walk of the heap.`);
  }
  return notes;
}
