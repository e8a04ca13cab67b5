import type { Answers, Questions } from './live/survey.js';

/** A collection takes the very tasks that are most surely stuck, and a snapshot starts with one. */
export const COLLECTED_NOTE =
  'A task that nothing refers to is garbage, and may be gone from the heap. To see those too, start the program with "taskscope run".';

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
