/** `127.0.0.1:80` or `[::1]:80`. */
export function hostAndPort(host: string, port: number | undefined): string {
  return (host.includes(':') ? `[${host}]` : host) + (port === undefined ? '' : `:${port}`);
}
