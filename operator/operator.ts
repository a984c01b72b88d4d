import { KubeClient } from '../kube/client.ts';
import { connect } from '../kube/connection.ts';
import { LeaderElection } from '../kube/leader-election.ts';
import { healthRoute, metricsRoute, serve } from '../service/http.ts';
import type { Logger } from '../service/logger.ts';
import { Controller } from './controller.ts';
import { OperatorMetrics } from './metrics.ts';
import type { ImageDefaults } from './workload/pod.ts';

export interface OperatorSettings {
  defaults: ImageDefaults;
  listen: string;
  watchNamespace?: string;
  pollIntervalMs: number;
  /** How long one pass may run before liveness fails. */
  stuckAfterMs: number;
  /** Absent for an operator that is sure to be the only one. */
  election?: { namespace: string; identity: string; leaseSeconds: number };
}

/** Runs until `signal` aborts. It rejects only when it cannot start. */
export async function runOperator(settings: OperatorSettings, log: Logger, signal: AbortSignal): Promise<void> {
  const connection = await connect();
  // Operators that watch different namespaces may share their own.
  const name = settings.watchNamespace === undefined ? 'evpipe-operator' : `evpipe-operator-${settings.watchNamespace}`;
  const election = settings.election && new LeaderElection({ ...settings.election, name, connection, log });
  let controller: Controller | undefined;
  const metrics = new OperatorMetrics(() => controller);

  const server = await serve(settings.listen, {
    '/metrics': metricsRoute(metrics.registry),
    '/healthz': healthRoute(() =>
      (controller?.queue.longestPassMs ?? 0) > settings.stuckAfterMs ? 'a reconcile pass is stuck' : undefined,
    ),
    // One that stands by is ready too, or a rolling upgrade would never end.
    '/readyz': healthRoute(() =>
      (controller?.hasSynced ?? election?.hasSeenLease) ? undefined : 'waiting for the API server',
    ),
  });
  log.info({ address: server.address }, 'listening');

  // Each term starts from the cluster alone, because another leader may have worked in between.
  const lead = async (term: AbortSignal): Promise<void> => {
    controller = new Controller({ ...settings, client: new KubeClient(connection, term), metrics, log });
    await controller.run();
    controller = undefined;
  };
  try {
    await (election ? election.run(signal, lead) : lead(signal));
  } finally {
    await server.close();
  }
}
