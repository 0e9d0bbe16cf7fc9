export interface Progress {
  /** What is running, such as the driver's name. */
  readonly stage: string;
  readonly iteration: number;
  /** ½ Σ (residual/sigma)² at the best point so far. */
  readonly misfit: number;
}

export interface RunOptions {
  /** Stops the run. The best point so far comes back, marked as not converged. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Reports an iteration, and resolves to true if the run was cancelled. */
export type Heartbeat = (iteration: number, misfit: number) => Promise<boolean>;

const millisecondsBetweenPauses = 40;

/** When the run that each signal belongs to last paused. A run may be many short fits, each with its own heartbeat. */
const lastPauses = new WeakMap<AbortSignal, number>();

/** A heartbeat that now and then lets the event loop turn, since only then can a cancellation arrive. */
export function createHeartbeat(stage: string, { signal, onProgress }: RunOptions): Heartbeat {
  return async (iteration, misfit) => {
    onProgress?.({ stage, iteration, misfit });
    if (signal && performance.now() - (lastPauses.get(signal) ?? -Infinity) > millisecondsBetweenPauses) {
      await new Promise((resume) => setTimeout(resume, 0));
      lastPauses.set(signal, performance.now());
    }
    return signal?.aborted ?? false;
  };
}
