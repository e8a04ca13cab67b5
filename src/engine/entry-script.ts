/** The script that this thread runs. After `node -e`, what follows is an argument, which may be a secret. */
export function entryScript(): string | undefined {
  const isEval = process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print)(=|$)/.test(flag));
  return isEval ? undefined : process.argv[1];
}
