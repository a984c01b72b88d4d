import { get, kubectl } from './cluster.ts';

/** A running pod of an EventDevice, seen through the API server. */
export class DataplanePod {
  readonly manifest;

  private constructor(manifest) {
    this.manifest = manifest;
  }

  static async all(namespace: string, device: string): Promise<DataplanePod[]> {
    const { items } = await get('pods', '-n', namespace, `--selector=evpipe.dev/device=${device}`);
    return items.map((manifest) => new DataplanePod(manifest));
  }

  /** This value changes when the pod is replaced or its container restarts. */
  get incarnation() {
    const [{ containerID, restartCount }] = this.manifest.status.containerStatuses;
    return { uid: this.manifest.metadata.uid, containerID, restartCount };
  }

  /** The sum of a metric's series that have these labels. */
  async metric(name: string, labels: Record<string, string>): Promise<number> {
    const { namespace, name: pod } = this.manifest.metadata;
    const text = await kubectl('get', '--raw', `/api/v1/namespaces/${namespace}/pods/${pod}:9464/proxy/metrics`);
    const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
    const series = text
      .split('\n')
      .filter((line) => line.startsWith(`${name}{`) && wanted.every((label) => line.includes(label)));
    return series.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  /** Reads one of the agent's files under /proc. The agent is PID 1 in its container. */
  processFile(file: string): Promise<string> {
    const { namespace, name } = this.manifest.metadata;
    return kubectl('exec', '-n', namespace, name, '--container=dataplane', '--', 'cat', `/proc/1/${file}`);
  }

  /** How much of the agent's memory the kernel backs with 2 MiB hugepages. */
  async hugepageMebibytes(): Promise<number> {
    const mappings = (await this.processFile('smaps')).split(/^(?=[0-9a-f]+-[0-9a-f]+ )/m);
    return mappings
      .filter((mapping) => /^KernelPageSize: +2048 kB/m.test(mapping))
      .flatMap((mapping) => [...mapping.matchAll(/^(?:Shared|Private)_Hugetlb: +(\d+) kB/gm)])
      .reduce((sum, [, size]) => sum + Number(size) / 1024, 0);
  }
}
