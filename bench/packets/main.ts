import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { messageOf } from '../../service/errors.ts';
import { drawChart } from './chart.ts';
import { tables } from './results.ts';
import { scenarios, type Round, type ScenarioName } from './scenarios.ts';
import { ROOT, Fixture } from './fixture.ts';

const PAGE = join(ROOT, 'docs/performance.md');
const FIGURES = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;

interface Options {
  rounds: number;
  seconds: number;
  write?: boolean;
}

/** Every scenario runs once in each round, so that changes in the machine's speed affect all scenarios alike. */
async function runRounds(fixture: Fixture, names: ScenarioName[], { rounds, seconds }: Options): Promise<Round[]> {
  const results: Round[] = [];
  for (let number = 1; number <= rounds; number++) {
    const round: Round = {};
    for (const name of names) {
      round[name] = await scenarios[name](fixture, seconds);
      console.error(`round ${number} of ${rounds}: ${name} ${JSON.stringify(round[name])}`);
    }
    results.push(round);
  }
  return results;
}

async function benchmark(chosen: ScenarioName[], options: Options): Promise<void> {
  if (availableParallelism() < 2) throw new Error('the benchmark needs CPUs 0 and 1');
  if (options.write && chosen.length > 0)
    throw new Error('--write needs the results of all scenarios, so do not name any');
  const fixture = new Fixture();
  try {
    fixture.build();
    const rounds = await runRounds(
      fixture,
      chosen.length > 0 ? chosen : (Object.keys(scenarios) as ScenarioName[]),
      options,
    );
    const machine = `${cpus().length} CPUs of an ${cpus()[0]?.model.trim() ?? 'unknown processor'}`;
    const memory = fixture.hugepages ? '2 MiB hugepages' : 'no hugepages';
    const text = `${machine}, DPDK ${fixture.dpdkVersion}, ${memory}, ${options.rounds} rounds, ${options.seconds} s per sample.\n\n${tables(rounds)}`;
    console.log(text);
    if (!options.write) return;
    writeFileSync(join(ROOT, 'docs/performance.svg'), drawChart(rounds));
    writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(FIGURES, `\n${text}\n`));
    execFileSync('npx', ['prettier', '--log-level=warn', '--write', PAGE]);
  } finally {
    fixture.remove();
  }
}

await new Command('npm run bench --')
  .description("Measures evpipe beside DPDK's samples, and beside VPP if it is on PATH. Run nothing else meanwhile.")
  .addArgument(new Argument('[scenarios...]', 'the scenarios to run (default: all)').choices(Object.keys(scenarios)))
  .option('--rounds <count>', 'how many times to run each scenario', Number, 9)
  .option('--seconds <count>', 'how long each sample runs, after the warm-up', Number, 0.5)
  .option('--write', 'write the figures and the chart to docs/')
  .action(benchmark)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
