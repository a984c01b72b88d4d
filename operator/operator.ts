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
  /** How long one reconcile may run before the liveness probe fails. */
  stuckAfterMs: number;
  /** Without this, leader election is off, and the operator must be the only instance. */
  election?: { namespace: string; identity: string; leaseSeconds: number };
}

/** Runs until `signal` aborts. It rejects only when it cannot start. */
export async function runOperator(settings: OperatorSettings, log: Logger, signal: AbortSignal): Promise<void> {
  const connection = await connect();
  // Operators that watch different namespaces may run in the same namespace, so each needs its own Lease name.
  const name = settings.watchNamespace === undefined ? 'evpipe-operator' : `evpipe-operator-${settings.watchNamespace}`;
  const election = settings.election && new LeaderElection({ ...settings.election, name, connection, log });
  let controller: Controller | undefined;
  const metrics = new OperatorMetrics(() => controller);

  const server = await serve(settings.listen, {
    '/metrics': metricsRoute(metrics.registry),
    '/healthz': healthRoute(() =>
      (controller?.queue.longestRunningMs ?? 0) > settings.stuckAfterMs ? 'a reconcile is stuck' : undefined,
    ),
    // A standby is ready too. Otherwise a rolling upgrade would never finish.
    '/readyz': healthRoute(() =>
      (controller?.hasSynced ?? election?.hasSeenLease) ? undefined : 'waiting for the API server',
    ),
  });
  log.info({ address: server.address }, 'listening');

  // Each term starts with empty caches, because another leader may have changed the cluster since the last term.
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
