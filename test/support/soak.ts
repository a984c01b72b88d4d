/** The size and the random seed of this run. `hack/test --soak` sets both variables; docs/testing.md describes them. */
import { createHash } from 'node:crypto';

export const IS_SOAK = process.env.EVPIPE_SOAK === 'true';

/** Chooses between the size for an ordinary run and the size for a soak run. */
export const sizeForRun = <Size>({ ordinary, soak }: { ordinary: Size; soak: Size }) => (IS_SOAK ? soak : ordinary);

export const SEED = Number(process.env.EVPIPE_SEED || 1);
// libFuzzer would replace a seed of 0 with a random one, and the run could not be repeated.
if (!Number.isInteger(SEED) || SEED < 1) {
  throw new Error(`EVPIPE_SEED is '${process.env.EVPIPE_SEED}', but it must be a positive integer`);
}

let draws = 0;

/** Like randomBytes, except that the same seed gives the same sequence of results in each test file. */
export const seededBytes = (count: number) =>
  createHash('shake256', { outputLength: count }).update(`${SEED} ${draws++}`).digest();
