/** Measures one worker over memif beside VPP's. testpmd feeds it from the other CPU, and counts what comes back. */
import { Feeder, FEEDER_CPU, Program, WORKER_CPU } from './feeder.ts';
import type { Fixture } from './fixture.ts';
import { workloads, type Workload } from './memif-workloads.ts';
import { evpipe, writeManifest, type Figures } from './programs.ts';
import { writeSecrets } from './stage-kinds.ts';
import { hasVpp, vppCommand } from './vpp.ts';

/** More than testpmd can offer. */
const FULL_RATE = 1e9;
const WARM_UP_SECONDS = 0.2;
/** The binary search ends within 1/128 of the rate at full load. RFC 2544 asks for trials of 60 s. */
const NO_LOSS = { trials: 7, seconds: 1 };

type Measurement = (feeder: Feeder, seconds: number) => Promise<number>;

function evpipeCommand(fixture: Fixture, socket: string, { stages, device }: Workload): string[] {
  const interfaces = [{ name: 'port', memif: { role: 'client', socket } }];
  // VPP's worker never sleeps either.
  const manifest = writeManifest(fixture, { stages, device: { ...device, interfaces, idle: 'spin' } });
  return evpipe('run', '-f', manifest, '--secrets', writeSecrets(fixture));
}

/** Waits until the program forwards, and throws unless it does all of the work on every frame. */
async function checkWork(feeder: Feeder, program: Program, workload: Workload): Promise<void> {
  while ((await feeder.offer(1000, 0.01)).returned === 0) if (program.hasEnded) throw program.failure('ended');
  const sorted = (frames: Buffer[]): Buffer => Buffer.concat(frames.toSorted((one, other) => one.compare(other)));
  const returned = (await feeder.sample()).map((frame) => workload.unwrap(frame));
  if (!sorted(returned).equals(sorted(workload.expected)))
    throw program.failure(`returned ${returned.length} frames, which are not the ${workload.expected.length} expected`);
}

const rateAtFullLoad: Measurement = async (feeder, seconds) => {
  await feeder.offer(FULL_RATE, WARM_UP_SECONDS);
  const counts = await feeder.offer(FULL_RATE, seconds);
  return counts.returned / counts.seconds;
};

/** RFC 2544's throughput: the highest rate that testpmd really offered in a trial from which every frame came back. */
const rateWithNoLoss: Measurement = async (feeder, seconds) => {
  let [low, high, best] = [0, await rateAtFullLoad(feeder, seconds), 0];
  for (let trial = 0; trial < NO_LOSS.trials; trial++) {
    const rate = (low + high) / 2;
    const counts = await feeder.offer(rate, NO_LOSS.seconds);
    if (counts.returned < counts.offered) high = rate;
    else [low, best] = [rate, Math.max(best, counts.offered / counts.seconds)];
  }
  return best;
};

function besideVpp(makeWorkload: () => Workload, measurement: Measurement = rateAtFullLoad) {
  return async (fixture: Fixture, seconds: number): Promise<Figures> => {
    const workload = makeWorkload();
    async function rateOf(commandFor: (socket: string) => string[]): Promise<number> {
      // DPDK's driver can crash when its peer disconnects, so each program gets a testpmd of its own.
      const feeder = new Feeder(fixture, workload.frames);
      let program: Program | undefined;
      try {
        // A client that finds no server tries again only after a while, which is 3 s for VPP.
        await feeder.offer(1, 0.001);
        // Both programs pin their worker to WORKER_CPU, and leave their other threads on the feeder's.
        program = new Program([FEEDER_CPU, WORKER_CPU], commandFor(feeder.socket));
        await checkWork(feeder, program, workload);
        return await measurement(feeder, seconds);
      } finally {
        await Promise.all([feeder.stop(), program?.stop()]);
      }
    }
    const rates: Figures = { evpipe: await rateOf((socket) => evpipeCommand(fixture, socket, workload)) };
    if (hasVpp) rates.vpp = await rateOf((socket) => vppCommand(fixture, socket, workload.vpp));
    return rates;
  };
}

export const memifScenarios = {
  memifBare: besideVpp(workloads.bare),
  memifRoute: besideVpp(workloads.route),
  memifAcl: besideVpp(workloads.routeAndAcl),
  memifEspSmall: besideVpp(workloads.encryptSmall),
  memifEspLarge: besideVpp(workloads.encryptLarge),
  memifNoLoss: besideVpp(workloads.route, rateWithNoLoss),
};
