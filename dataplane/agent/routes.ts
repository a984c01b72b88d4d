import { stripVTControlCharacters } from 'node:util';
import { healthRoute, json, metricsRoute, text, type Routes } from '../../service/http.ts';
import type { Dataplane } from './runtime/dataplane.ts';
import { createRegistry } from './metrics/metrics.ts';
import { native } from './ffi/native.ts';

export function agentRoutes(dataplane: Dataplane): Routes {
  const metrics = metricsRoute(createRegistry(dataplane));
  return {
    '/status': () => json(dataplane.status()),
    '/metrics': () => {
      // Collect the stats once, so that the metric families agree with each other.
      dataplane.report();
      return metrics();
    },
    '/healthz': healthRoute(() => dataplane.findHealthProblem()),
    '/readyz': healthRoute(() => (dataplane.isRunning ? undefined : 'the dataplane is stopping')),
    '/plan': () => json(dataplane.plan),
    '/dump': () => text(stripVTControlCharacters(native().deviceDump())),
  };
}
