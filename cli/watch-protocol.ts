/** What the computing thread and the thread that watches it agree on. */

/** The places of the flags in their shared memory. Each is 0 until it has happened. */
export const flags = { interrupted: 0, drawn: 1, idle: 2 } as const;

export interface WatchOrders {
  readonly shared: Int32Array;
  /** Whether the first Ctrl-C only asks the job to stop. Otherwise it ends the process. */
  readonly stoppable: boolean;
  /** What the line of progress says until the job reports. Without it there is no line. */
  readonly activity?: string;
  /** When the process began, in milliseconds since 1970. */
  readonly began: number;
}

/** `npm` and `timeout` pass on a signal that has reached us already. A second one this soon is that echo. */
export const echoMilliseconds = 50;
export const clearLine = '\r\x1b[K';
export const stoppingNotice = '\nStopping, and keeping what has been found. Press Ctrl-C again to quit at once.';
