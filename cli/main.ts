import { Command, CommanderError } from 'commander';
import { InputError, ModelError } from '../src/core/errors.js';
import { version } from '../src/core/version.js';
import { exitStatus, inform } from './terminal.js';

const program = new Command('retrodict')
  .description('Recover the unknowns of a differential equation from data, with error bars.')
  .version(version)
  .exitOverride();

/** Each command loads its code only when it runs. */
function command(usage: string, description: string): Command {
  return program.command(usage).description(description).option('--json', 'print the result alone, as JSON');
}

function run<Arguments extends unknown[]>(
  load: () => Promise<(...given: Arguments) => Promise<number>>,
): (...given: Arguments) => Promise<void> {
  return async (...given) => {
    process.exitCode = await (await load())(...given);
  };
}

command('solve <file>', 'recover the unknowns of a problem file')
  .option('--out <dir>', 'write result.json, CSV files and report.html there')
  .action(run(async () => (await import('./problem-commands.js')).solveCommand));
command('simulate <file>', 'run the model at its truth, and print the observations as CSV')
  .option('--out <dir>', 'write observations.csv, simulation.json and report.html there')
  .action(run(async () => (await import('./problem-commands.js')).simulateCommand));
command('check <file>', 'test the derivatives of a problem').action(
  run(async () => (await import('./problem-commands.js')).checkCommand),
);
command('init [example]', 'list the examples, or copy one here with its data').action(
  run(async () => (await import('./init.js')).initCommand),
);

// A reader that stops early, as `head` does, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? exitStatus.done : exitStatus.fault),
);

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitStatus.done : exitStatus.badInput;
  } else if (error instanceof InputError || error instanceof ModelError) {
    inform(`error: ${error.message}`);
    process.exitCode = exitStatus.badInput;
  } else {
    inform(
      `error: this is a fault in retrodict ${version}, not in your input. Please report it.\n${error instanceof Error ? error.stack : error}`,
    );
    process.exitCode = exitStatus.fault;
  }
});
