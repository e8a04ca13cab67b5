/** heap/live/survey.ts with all that it imports, as a CommonJS module for the target. The build writes this module. */
declare const source: string;
export default source;
