/** A failure to write, whose message is one line that names the file and the cause. */
export class OutputError extends Error {}

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EAGAIN: 'its reader takes no more',
  EBADF: 'it is not open for writing',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EISDIR: 'it is a folder',
  ELOOP: 'its links form a ring',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'its folder does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of its path is not a folder',
  ENXIO: 'nothing reads it',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
};

/** The error to show for one that a write to a path or a file descriptor met. */
export function explained(target: number | string, cause: unknown): OutputError {
  const name = typeof target === 'string' ? target : (['stdin', 'stdout', 'stderr'][target] ?? `fd ${target}`);
  const reason = CAUSES[codeOf(cause)] ?? (cause as Error).message;
  return new OutputError(`cannot write to ${name}: ${reason}`, { cause });
}

/** A reader that has seen enough, as in `| head`, is no failure. */
export function isReaderGone(error: unknown): boolean {
  return ['EPIPE', 'EOF', 'ECONNRESET'].includes(codeOf(error));
}

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}
