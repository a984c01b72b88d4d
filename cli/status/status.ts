import { withCluster, type ClusterOptions } from '../cluster/cluster.ts';
import { pageFor, printableJson } from '../terminal.ts';
import { readOverview } from './overview.ts';
import { statusAsText } from './text.ts';

export async function status(name: string | undefined, options: ClusterOptions): Promise<void> {
  const { stdout, stderr } = process;
  await withCluster(options, async (cluster) => {
    const found = await readOverview(cluster, name);
    if (options.output === 'json') stdout.write(printableJson(found));
    else if (found.devices.length + found.pipelines.length === 0) stderr.write(`found no Pipeline ${cluster.place}\n`);
    else stdout.write(statusAsText(found, pageFor(stdout)));
  });
}
