import { readdir, readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { packagePath } from '../node/package-root.js';
import { InputError } from '../src/core/errors.js';
import { save } from './output.js';
import { exitStatus, print } from './terminal.js';

const defaultPort = 8731;
const types = new Map(
  Object.entries({ '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.txt': 'text/plain' }),
);

/** Serves the page's own files, from memory, to this machine alone. */
export async function playgroundCommand({ port, out }: { port?: number; out?: string }): Promise<number> {
  const names = await readdir(packagePath('dist', 'playground'));
  const files = new Map(
    await Promise.all(
      names.map(async (name) => [name, await readFile(packagePath('dist', 'playground', name), 'utf8')] as const),
    ),
  );
  if (out !== undefined) {
    await save(out, files, []);
    return exitStatus.done;
  }
  const server = createServer(({ url = '/' }, response) => {
    const name = url.split('?')[0].slice(1) || 'index.html';
    const content = files.get(name);
    response.writeHead(content === undefined ? 404 : 200, {
      'Content-Type': `${types.get(extname(name)) ?? 'text/plain'}; charset=utf-8`,
      'X-Content-Type-Options': 'nosniff',
    });
    response.end(content ?? 'Not found');
  });
  const listen = (wanted: number): Promise<void> =>
    new Promise((listening, failed) => {
      server.once('error', (error: NodeJS.ErrnoException) =>
        failed(new InputError(`cannot listen on port ${wanted} (${error.code}). Choose another with --port`)),
      );
      server.listen(wanted, '127.0.0.1', listening);
    });
  await (port === undefined ? listen(defaultPort).catch(() => listen(0)) : listen(port));
  print(`The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/ (Ctrl-C stops it)\n`);
  await new Promise((stopped) => process.once('SIGINT', stopped));
  server.close();
  server.closeAllConnections();
  return exitStatus.done;
}
