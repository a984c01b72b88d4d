import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startEvpipe } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';
import { CLUSTER, kubectl, WORKER } from './cluster.ts';

/** Returns a kubeconfig whose ServiceAccount may read pods and Pipelines, but may not exec into pods. */
async function viewerKubeconfig(namespace: string) {
  const [token, config] = await Promise.all([
    kubectl('create', 'token', 'default', '-n', namespace),
    kubectl('config', 'view', '--minify', '--raw', '--output=json').then(JSON.parse),
    kubectl('create', 'role', 'viewer', '-n', namespace, '--verb=get,list', '--resource=pods,pipelines'),
    kubectl(
      'create',
      'rolebinding',
      'viewer',
      '-n',
      namespace,
      '--role=viewer',
      `--serviceaccount=${namespace}:default`,
    ),
  ]);
  config.users[0].user = { token: token.trim() };
  const path = join(scratchFolder(), 'kubeconfig');
  writeFileSync(path, JSON.stringify(config));
  return path;
}

/** Checks status, top, doctor and capture where examples/dns-only.yaml runs. Returns what `sendDns` sent. */
export async function checkCommandLine(namespace: string, sendDns: () => Promise<string[]>) {
  const start = (...args: string[]) => startEvpipe([...args, '--context', `kind-${CLUSTER}`, '-n', namespace]);
  const capture = start('capture', 'dns', '--stage', 'only-dns', '--filter', 'udp port 53', '-w', '-');
  const [status, top, doctor, refused] = await Promise.all([
    start('status').ended,
    start('top', 'dns', '--interval', '200ms').ended,
    start('doctor').ended,
    viewerKubeconfig(namespace).then((path) => start('capture', 'dns', '-w', '-', '--kubeconfig', path).ended),
  ]);
  await kubectl('delete', 'role,rolebinding', 'viewer', '-n', namespace);
  expect(status.stdout).toMatch(/Pipeline \S+\/dns {2}Ready[^]*● +only-dns +filter: udp port 53/);
  expect(top.stdout).toMatch(new RegExp(`on node ${WORKER}\n[^]*only-dns[^]*✗ filtered`));
  expect(doctor.stdout).toMatch(/Operator +✓[^]*edge fits its 1 node[^]*CPU manager +! the policy is none[^]*0 errors/);
  expect(refused).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^a capture is forbidden .*\n$/),
  });

  await expect.poll(capture.stderr).toContain('capturing');
  const sent = await sendDns();
  capture.child.kill('SIGINT');
  const { bytes, stderr } = await capture.ended;
  expect(stderr).toContain(`${sent.length} packets captured, 0 missed`);
  const headerBytes = 42;
  expect(tcpdumpSelects(bytes, 'udp port 53').map((record) => `53 ${record.bytes.subarray(headerBytes)}`)).toEqual(
    sent,
  );
  return sent;
}
