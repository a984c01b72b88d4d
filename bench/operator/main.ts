/** Measures the operator on a real API server, and prints one line of JSON for each result. */
import { Argument, Command } from 'commander';
import { applyToLive, converge, statusAge } from './scenarios.ts';

function print(scenario: string, result: object): void {
  console.log(JSON.stringify({ scenario, ...result }));
}

const scenarios: Record<string, () => Promise<void>> = {
  edit: async () => print('apply to live, 100 edits', await applyToLive(100)),
  scale: async () => {
    for (const devices of [20, 200]) print(`${devices} devices, 10 Pipelines each`, await converge(devices));
  },
  fleet: async () => print('age of status, 1000 agents', await statusAge(1000, 5)),
};

// Exit explicitly on a signal, because only the exit handlers stop the API server and the operator.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const { args } = new Command('bench/operator')
  .addArgument(new Argument('[scenario...]', 'the scenarios to run (default: all)').choices(Object.keys(scenarios)))
  .parse();
for (const [name, run] of Object.entries(scenarios)) if (args.length === 0 || args.includes(name)) await run();
