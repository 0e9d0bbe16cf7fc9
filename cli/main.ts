import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { InputError, ModelError } from '../src/core/errors.js';
import { version } from '../src/core/version.js';
import { clockStarts, dateOrders } from '../src/data/dates.js';
import { exitStatus, inform } from './terminal.js';

const program = new Command('retrodict')
  .description('Recover the unknowns of a differential equation from data, with error bars.')
  .version(version)
  .configureOutput({ outputError: (text) => inform(text.trimEnd()) })
  .exitOverride();

function wholeNumber(least: number, most: number = 1e7): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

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
  .option('--workers <n>', 'the most threads to use (default: one for each core)', wholeNumber(1))
  .action(run(async () => (await import('./problem-commands.js')).solveCommand));
command('preview <file>', 'compare the model at its start values with the data, without a fit')
  .option('--out <dir>', 'write preview.json, figures and report.html there')
  .action(run(async () => (await import('./preview.js')).previewCommand));
command('simulate <file>', 'run the model at its truth, and print the observations as CSV')
  .option('--out <dir>', 'write observations.csv, simulation.json and report.html there')
  .action(run(async () => (await import('./problem-commands.js')).simulateCommand));
command('check <file>', 'test the derivatives of a problem').action(
  run(async () => (await import('./problem-commands.js')).checkCommand),
);
command('import <file>', 'write a PEtab problem as a problem file with its table')
  .requiredOption('--out <dir>', 'write problem.yaml and measurements.csv there')
  .action(run(async () => (await import('./import.js')).importCommand));
command('study <file>', 'repeat the fit over noise draws, or over resampled residuals')
  .option('--out <dir>', 'write study.json, tables, report.html and a journal there')
  .option('--workers <n>', 'threads to use (default: one for each core)', wholeNumber(1))
  .option('--journal <file>', 'record each draw there, and resume from it')
  .option('--shard <i/n>', 'run only share i of n, counted from 1; see merge')
  .option('--repeat <k>', 'run only draw k of each cell, counted from 0', wholeNumber(0))
  .option('--queue <url>', 'hand the draws to workers through Redis')
  .action(run(async () => (await import('./study.js')).studyCommand));
command('merge <journals...>', 'join the journals of the shards of a study')
  .option('--out <dir>', 'write study.json, tables and report.html there')
  .action(run(async () => (await import('./study.js')).mergeCommand));
program
  .command('worker')
  .description('run the draws of studies from a Redis queue, until stopped')
  .requiredOption('--queue <url>', 'such as redis://host:6379')
  .option('--workers <n>', 'threads to use (default: one for each core)', wholeNumber(1))
  .action(run(async () => (await import('./study.js')).workerCommand));
command('reproduce [slug]', 'run the published problems, and compare with their figures')
  .option('--full', 'run the slow checks too')
  .option('--out <dir>', 'write reproduction.json, figures and report.html there')
  .action(run(async () => (await import('./reproduce.js')).reproduceCommand));
command('inspect <file>', 'show how a table of data is read')
  .option('--sheet <name>', 'the sheet of a workbook')
  .option('--delimiter <character>', 'the separator of cells')
  .option('--encoding <name>', 'the encoding of the text')
  .option('--header <line>', 'the line of the header', wholeNumber(1))
  .option('--no-header', 'the table has no header')
  .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
  .addOption(new Option('--dates <order>', 'how dates are written').choices([...dateOrders, 'serial']))
  .option('--missing <values...>', 'further values that mean "missing"')
  .option('--table <n>', 'the table, counted from 1, or all', (text) => (text === 'all' ? text : wholeNumber(1)(text)))
  .option('--column <name>', 'show the table that has this column')
  .addOption(
    new Option(
      '--clock <field>',
      'what a time such as 03:30 begins with, or the unit of numbers that restart at midnight',
    ).choices(clockStarts),
  )
  .option('--columns <names...>', 'show the time that these columns give together')
  .action(run(async () => (await import('./inspect.js')).inspectCommand));
program
  .command('playground')
  .description('serve the playground, a page that solves problems in the browser')
  .option('--port <n>', 'the port on 127.0.0.1; 0 takes any free one (default: 8731)', wholeNumber(0, 65_535))
  .option('--out <dir>', 'copy the page there for a static host, and do not serve it')
  .action(run(async () => (await import('./playground.js')).playgroundCommand));
command('init [example]', 'list the examples, or copy one here with its data').action(
  run(async () => (await import('./init.js')).initCommand),
);

// A reader that stops early, as `head` does, is no fault. The command goes on to write its files and give its status.
process.stderr.on('error', () => {});
process.stdout
  .on('error', () => {})
  .once('error', ({ code }: NodeJS.ErrnoException) => {
    if (code === 'EPIPE') return;
    inform(`error: cannot write to standard output (${code})`);
    process.once('exit', () => {
      process.exitCode = exitStatus.fault;
    });
  });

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
