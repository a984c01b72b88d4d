import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { onTestFinished } from 'vitest';

/** Gives loopback one more address until the test ends, since the API server will not proxy to 127.0.0.1. */
export function addPodAddress() {
  const address = `198.18.${randomInt(256)}.${randomInt(1, 255)}`;
  const [command, ...ip] = process.getuid() === 0 ? ['ip'] : ['sudo', '-n', 'ip'];
  const change = (verb: string) => void execFileSync(command, [...ip, 'address', verb, `${address}/32`, 'dev', 'lo']);
  change('add');
  onTestFinished(() => change('delete'));
  return address;
}
