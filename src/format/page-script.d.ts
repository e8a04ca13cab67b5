/** The script of the HTML page: page/main.ts with all that it imports. The build writes this module. */
declare const source: string;
export default source;
