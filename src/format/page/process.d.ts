// The page runs outline.ts and all that it imports, so those files can use nothing of Node's. This one call is made only
// for a caller that names no folder, and the page always names one.
declare const process: { cwd(): string };
