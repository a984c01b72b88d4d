import { test } from 'vitest';
import { printDiagnosis } from './cluster.ts';

/** Gives a way to declare tests of which each starts from where the one before left the cluster. */
export function story() {
  let broken = false;
  return (name: string, body: () => Promise<void>) =>
    test(name, async () => {
      // The later steps could only time out, one after another.
      if (broken) throw new Error('an earlier step failed');
      try {
        await body();
      } catch (error) {
        broken = true;
        await printDiagnosis().catch(console.error);
        throw error;
      }
    });
}
