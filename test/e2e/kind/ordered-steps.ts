import { test } from 'vitest';
import { printDiagnosis } from './cluster.ts';

/** Returns a function that declares tests in order. Each step starts from the cluster state that the last one left. */
export function orderedSteps() {
  let hasFailed = false;
  return (name: string, body: () => Promise<void>) =>
    test(name, async () => {
      // After a failure, each later step would only time out.
      if (hasFailed) throw new Error('an earlier step failed');
      try {
        await body();
      } catch (error) {
        hasFailed = true;
        await printDiagnosis().catch(console.error);
        throw error;
      }
    });
}
