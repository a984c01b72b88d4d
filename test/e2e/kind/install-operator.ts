/** Vitest's global setup for the test files that run concurrently. Helm cannot upgrade one release twice at once. */
import { installOperator } from './cluster.ts';

export const setup = () => installOperator();
