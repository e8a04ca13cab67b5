let isLoaded = false;

export function noteOwnGlue(): void {
  isLoaded = true;
}

/** Whether `--glue` has loaded glue into this process. A dump that another process makes of itself would lack it. */
export function hasOwnGlue(): boolean {
  return isLoaded;
}
