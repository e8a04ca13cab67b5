/** Why a wait has not ended. It becomes a finding: "main (app.js:4) waits for …", and then the reason. */
export interface Cause {
  /** The finding's kind, such as `leak`, `bottleneck`, `stall`, `missed-event` or `connection-fault`. */
  readonly kind: string;
  /** What is waited for, such as `a connection from db.pool`. Alike waits must have the same words. */
  readonly waitsFor: string;
  /** One or two sentences. They state only what was read from the program. */
  readonly why: string;
}
