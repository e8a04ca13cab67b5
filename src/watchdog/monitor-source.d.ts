/** monitor-thread.ts with all that it imports, so that it can start from inside a bundle. The build writes this module. */
declare const source: string;
export default source;
