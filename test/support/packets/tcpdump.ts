/** Runs tcpdump and tshark as independent references for what evpipe reads and writes. */
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';
import { decodePcap } from './pcap.ts';

/** The file is given as standard input, since AppArmor may keep these programs from opening it by name. */
function runOnCapture(command: string, args: string[], capture: string | Buffer) {
  const path = typeof capture === 'string' ? capture : join(scratchFolder(), 'capture');
  if (typeof capture !== 'string') writeFileSync(path, capture);
  const file = openSync(path, 'r');
  try {
    return execFileSync(command, ['-r', '-', ...args], { maxBuffer: 2 ** 30, stdio: [file, 'pipe', 'pipe'] });
  } finally {
    closeSync(file);
  }
}

/** Returns the records that tcpdump selects. `capture` is a path or a file's content. */
export function tcpdumpSelects(capture: string | Buffer, expression = '') {
  return decodePcap(runOnCapture('tcpdump', ['--time-stamp-precision=nano', '-w', '-', '--', expression], capture));
}

/** One row for each packet, with the named Wireshark fields. A checksum's `status` is 1 if the checksum is correct. */
export function tsharkFields(capture: string | Buffer, fields: string[], options: string[] = []) {
  const checks = ['ip', 'tcp', 'udp'].flatMap((protocol) => ['-o', `${protocol}.check_checksum:TRUE`]);
  const columns = fields.flatMap((field) => ['-e', field]);
  const args = ['-n', ...options, ...checks, '-o', 'sctp.checksum:CRC-32C', '-T', 'fields', ...columns];
  const lines = String(runOnCapture('tshark', args, capture)).split('\n');
  return lines.slice(0, -1).map((line) => line.split('\t'));
}

/** Lists the captures of real traffic in the folder that EVPIPE_CAPTURES names, if that variable is set. */
export function externalCaptures() {
  const folder = process.env.EVPIPE_CAPTURES;
  if (!folder) return [];
  return readdirSync(folder)
    .filter((name) => /\.pcap(ng)?$/.test(name))
    .map((name) => join(folder, name));
}

/** The expressions in the file that EVPIPE_FILTERS names: the last tab-separated field of each line. */
export function externalFilters() {
  const file = process.env.EVPIPE_FILTERS;
  const lines = file ? readFileSync(file, 'utf8').split('\n') : [];
  return lines.filter((line) => line !== '' && !line.startsWith('#')).map((line) => line.replace(/.*\t/, ''));
}
