/** The connections of one study or worker to Redis. They say when it is lost and found, and can always be closed. */

import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../src/core/errors.js';

const retryMilliseconds = 500;
const betweenPings = 1000;
/** A server that has not answered for this long counts as lost, even if its connection stands. */
const silenceMilliseconds = 5000;
/** How long each step of an orderly end may take. */
export const farewellMilliseconds = 500;

interface Packages {
  readonly bullMq: typeof import('bullmq');
  readonly ioredis: { readonly Redis: typeof Redis };
}

async function loadPackages(): Promise<Packages> {
  try {
    return { ioredis: await import('ioredis'), bullMq: await import('bullmq') };
  } catch (error) {
    if (!/MODULE_NOT_FOUND/.test(String((error as NodeJS.ErrnoException).code))) throw error;
    throw new InputError(
      'a queue needs two optional packages. Install them beside retrodict: npm install bullmq ioredis',
    );
  }
}

/** The settings for an address, and a name for it that holds no credentials. Messages use only that name. */
function settingsOf(address: string): { settings: RedisOptions; name: string } {
  try {
    const url = new URL(address);
    const db = Number(url.pathname.slice(1));
    if (/^rediss?:$/.test(url.protocol) && url.hostname !== '' && Number.isInteger(db)) {
      const [username, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
      const settings = {
        host: url.hostname.replace(/^\[|\]$/g, ''),
        port: Number(url.port || 6379),
        username,
        password,
        db,
        tls: url.protocol === 'rediss:' ? {} : undefined,
      };
      return { settings, name: `${url.hostname}:${settings.port}` };
    }
  } catch {
    // The parser's own message would repeat the address, password and all.
  }
  throw new InputError('the queue must be an address such as redis://host:6379 or rediss://user:password@host:6379/0');
}

/** The code of an error of the network or of Redis, if it has one. The rest of its message might hold a password. */
function codeOf(error: unknown): string | undefined {
  const { code, message } = error as NodeJS.ErrnoException;
  return typeof code === 'string' ? code : /^[A-Z]{3,}\b/.exec(message)?.[0];
}

/** Whether `work` succeeds in time, and before `signal` fires. */
export function succeedsWithin(milliseconds: number, work: Promise<unknown>, signal?: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    const giveUp = (): void => finish(false);
    const timer = setTimeout(giveUp, signal?.aborted ? 0 : milliseconds);
    const finish = (succeeded: boolean): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      resolve(succeeded);
    };
    signal?.addEventListener('abort', giveUp);
    work.then(() => finish(true), giveUp);
  });
}

export class RedisLink {
  readonly bullMq: Packages['bullMq'];
  readonly name: string;
  readonly client: Redis;
  state: 'new' | 'up' | 'down' | 'closed' = 'new';
  private readonly clients: Redis[] = [];
  private nextPing?: NodeJS.Timeout;

  private constructor(
    address: ReturnType<typeof settingsOf>,
    { bullMq, ioredis }: Packages,
    private readonly say: (line: string) => void,
  ) {
    this.bullMq = bullMq;
    this.name = address.name;
    this.client = this.own(
      new ioredis.Redis({
        ...address.settings,
        // A command waits for as long as Redis is away.
        maxRetriesPerRequest: null,
        retryStrategy: () => (this.state === 'up' || this.state === 'down' ? retryMilliseconds : null),
        disconnectTimeout: 0,
      }),
    );
  }

  /** Fails at once if Redis is not there or refuses us. Undefined if `signal` fires first. */
  static async open(
    address: string,
    say: (line: string) => void,
    signal: AbortSignal | undefined,
  ): Promise<RedisLink | undefined> {
    const link = new RedisLink(settingsOf(address), await loadPackages(), say);
    const refusal = await link.connect(signal);
    if (refusal === undefined) return link;
    link.close();
    if (signal?.aborted) return undefined;
    throw new InputError(`cannot use Redis at ${link.name}: ${refusal}`);
  }

  /** BullMQ copies a client for its blocking commands. Its own `close` can wait for ever, so the copies are kept too. */
  private own(client: Redis): Redis {
    const duplicate = client.duplicate.bind(client);
    client.duplicate = ((override) => this.own(duplicate(override))) as Redis['duplicate'];
    // A loss is told once, by `turn`, and not at every try.
    client.on('error', () => {});
    this.clients.push(client);
    return client;
  }

  /** Why Redis cannot be used, if it cannot. */
  private async connect(signal: AbortSignal | undefined): Promise<string | undefined> {
    let code: string | undefined;
    const note = (error: unknown): void => {
      code ??= codeOf(error);
    };
    const greeting = this.client.on('error', note).ping();
    greeting.catch(note);
    if (!(await succeedsWithin(silenceMilliseconds, greeting, signal)))
      return code === 'WRONGPASS' || code === 'NOAUTH'
        ? 'it refuses the user or password'
        : (code ?? 'it does not answer');
    this.state = 'up';
    this.client.on('close', () => this.turn('down')).on('ready', () => this.turn('up'));
    this.pingLater();
    return undefined;
  }

  private pingLater(): void {
    this.nextPing = setTimeout(async () => {
      const silence = setTimeout(() => this.turn('down'), silenceMilliseconds).unref();
      const answer = await this.client.ping().catch(() => undefined);
      clearTimeout(silence);
      this.turn(answer ? 'up' : 'down');
      if (this.state !== 'closed') this.pingLater();
    }, betweenPings);
  }

  private turn(state: 'up' | 'down'): void {
    if (this.state === state || this.state === 'closed') return;
    this.state = state;
    this.say(
      state === 'up'
        ? `Redis at ${this.name} is back.`
        : `Redis at ${this.name} does not answer. Waiting for it to come back.`,
    );
  }

  /** A line on an error, unless that is only a sign of a lost connection, of which `turn` tells. */
  describe(error: unknown): string | undefined {
    if (this.state !== 'up' || (error as NodeJS.ErrnoException).syscall) return undefined;
    return `Trouble with Redis at ${this.name} (${codeOf(error) ?? 'a command failed'}); trying again.`;
  }

  close(): void {
    this.state = 'closed';
    clearTimeout(this.nextPing);
    for (const client of this.clients) client.disconnect();
  }
}
