import { KubeClient } from '../../../kube/client.ts';
import { connect } from '../../../kube/connection.ts';
import { listAndWatch } from '../../../kube/list-watch.ts';
import { CONFIG_MAPS, type ConfigMap } from '../../../kube/resources.ts';
import { messageOf } from '../../../service/errors.ts';
import type { Logger } from '../../../service/logger.ts';
import { backoff, pause } from '../../../service/timing.ts';

export interface ConfigMapWatch {
  namespace: string;
  name: string;
  key: string;
  log: Logger;
  signal: AbortSignal;
  onText: (text: string) => void;
}

/**
 * Calls `onText` with the key's text, and again whenever that changes, until `signal` aborts. A missing ConfigMap or
 * key does not count as a change, so the last text stays in force. The watch never throws, and retries for ever.
 */
export function watchConfigMap(watch: ConfigMapWatch): void {
  void keepWatching(watch);
}

async function keepWatching({ namespace, name, key, log, signal, onText }: ConfigMapWatch): Promise<void> {
  let lastText: string | undefined;
  const onChange = ({ data }: ConfigMap): void => {
    const text = data?.[key];
    if (text === undefined || text === lastText) return;
    lastText = text;
    try {
      onText(text);
    } catch (error) {
      log.error({ error: messageOf(error) }, 'cannot use the ConfigMap');
    }
  };
  const observer = {
    onChange,
    onList: (configMaps: ConfigMap[]) => configMaps.forEach(onChange),
    onDelete: () => log.warn({ namespace, name }, 'the ConfigMap was deleted; its last specs keep running'),
  };
  // The agent's Role names this one ConfigMap, which RBAC honours only with this selector.
  const selection = { type: CONFIG_MAPS, namespace, fieldSelector: `metadata.name=${name}` };

  for (let attempt = 1; !signal.aborted; attempt++) {
    try {
      await listAndWatch(new KubeClient(await connect(), signal), selection, observer, log);
    } catch (error) {
      log.warn({ error: messageOf(error) }, 'cannot watch the ConfigMap; trying again');
      await pause(backoff(attempt, 1000, 60_000), signal);
    }
  }
}
