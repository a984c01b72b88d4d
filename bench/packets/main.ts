import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { messageOf } from '../../service/errors.ts';
import { drawChart } from './chart.ts';
import { tables } from './results.ts';
import { scenarios, type Round, type ScenarioName } from './scenarios.ts';
import { ROOT, Workshop } from './workshop.ts';

const PAGE = join(ROOT, 'docs/performance.md');
const FIGURES = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;

interface Options {
  rounds: number;
  seconds: number;
  write?: boolean;
}

/** Every scenario runs once in each round, so that a change in the machine's mood touches them all alike. */
async function runRounds(shop: Workshop, names: ScenarioName[], { rounds, seconds }: Options): Promise<Round[]> {
  const results: Round[] = [];
  for (let number = 1; number <= rounds; number++) {
    const round: Round = {};
    for (const name of names) {
      round[name] = await scenarios[name](shop, seconds);
      console.error(`round ${number} of ${rounds}: ${name} ${JSON.stringify(round[name])}`);
    }
    results.push(round);
  }
  return results;
}

async function benchmark(chosen: ScenarioName[], options: Options): Promise<void> {
  if (availableParallelism() < 2) throw new Error('the benchmark needs CPUs 0 and 1');
  if (options.write && chosen.length > 0) throw new Error('--write needs every scenario: name none');
  const shop = new Workshop();
  try {
    shop.build();
    const rounds = await runRounds(
      shop,
      chosen.length > 0 ? chosen : (Object.keys(scenarios) as ScenarioName[]),
      options,
    );
    const machine = `${cpus().length} CPUs of an ${cpus()[0]?.model.trim() ?? 'unknown processor'}`;
    const memory = shop.hugepages ? '2 MiB hugepages' : 'no hugepages';
    const text = `${machine}, DPDK ${shop.dpdkVersion}, ${memory}, ${options.rounds} rounds.\n\n${tables(rounds)}`;
    console.log(text);
    if (!options.write) return;
    writeFileSync(join(ROOT, 'docs/performance.svg'), drawChart(rounds));
    writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(FIGURES, `\n${text}\n`));
    execFileSync('npx', ['prettier', '--log-level=warn', '--write', PAGE]);
  } finally {
    shop.remove();
  }
}

await new Command('npm run bench --')
  .description("Measures evpipe beside DPDK's eventdev_pipeline and testpmd. Run nothing else meanwhile.")
  .addArgument(new Argument('[scenarios...]', 'all if none is named').choices(Object.keys(scenarios)))
  .option('--rounds <count>', 'how often to run each', Number, 9)
  .option('--seconds <count>', 'for how long to measure each time', Number, 0.5)
  .option('--write', 'put the figures and the chart in docs/')
  .action(benchmark)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
