import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { twoHostsAndMiddle } from '../support/network/netns.ts';
import { withCapabilities } from '../support/run/bridge.ts';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { saveReadmeManifest } from '../support/run/readme.ts';

const TIMEOUT_SECONDS = { allowed: 60, blocked: 1 };

test("the README's manifest carries web requests between two ordinary hosts, and blocks other traffic", async () => {
  // The hosts have addresses and nothing else: no static neighbours, and veth's default offloads.
  const { left, middle, right } = twoHostsAndMiddle({ ipv6: true });
  for (const name of ['wan', 'lan'])
    middle.shell(`ip link set ${name} down; ip link set ${name} name ${name}0; ip link set ${name}0 up`);
  const through = [...middle.through, ...withCapabilities('NET_RAW')];
  const run = startRun(['-f', saveReadmeManifest(scratchFolder())], { through });
  await run.logged('running');

  async function request(client, server, address: string, port: number, timeoutSeconds: number) {
    const args = ['hack/traffic/http.ts', 'check', client.name, server.name, address, port, timeoutSeconds];
    return (await promisify(execFile)(process.execPath, args.map(String))).stdout.trim();
  }

  const allowed = await Promise.all([
    request(left, right, '192.0.2.2', 80, TIMEOUT_SECONDS.allowed),
    request(left, right, '2001:db8::2', 443, TIMEOUT_SECONDS.allowed),
  ]);
  expect(allowed).toEqual(['3 of 3 requests to port 80 were answered', '3 of 3 requests to port 443 were answered']);

  const blocked = await Promise.all([
    request(left, right, '192.0.2.2', 8080, TIMEOUT_SECONDS.blocked),
    request(right, left, '192.0.2.1', 80, TIMEOUT_SECONDS.blocked),
  ]);
  expect(blocked).toEqual(['0 of 3 requests to port 8080 were answered', '0 of 3 requests to port 80 were answered']);

  // The filters count the SYNs of the blocked requests as drops.
  const { requests, replies } = (await run.stop()).pipelines;
  expect(requests.dropped['only-web/filtered']).toBeGreaterThanOrEqual(3);
  expect(replies.dropped['only-web/filtered']).toBeGreaterThanOrEqual(3);
});
