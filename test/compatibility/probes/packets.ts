import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { readYaml, type Checkout } from '../checkout.ts';
import { entriesOf, Facts } from '../facts.ts';

const ESP_KEY = '5a'.repeat(36);
/** The paths of counts in a report that do not depend on timing or on how flows are hashed. */
const COUNTS = /\.(received|created|transmitted|packets|bytes|\w+Bytes|sent|returned|lost|(dropped|counters)\..*)$/;

function readCapture(release: string) {
  const lines = readFileSync(join(release, 'inputs/frames.txt'), 'utf8').match(/^[^#\n].*/gm) ?? [];
  return lines.map((line) => {
    const [hex, padding = 0] = line.split('+');
    return Buffer.concat([Buffer.from(hex, 'hex'), Buffer.alloc(Number(padding), '.')]);
  });
}

/** Runs a manifest with captures in place of its interfaces. A generator that ends by itself is kept. */
function startReplay(checkout: Checkout, release: string, manifest: string) {
  const folder = checkout.scratchFolder();
  const capture = writePcap(join(folder, 'input'), readCapture(release));
  const resources = readYaml(manifest);
  const ingress = resources.flatMap(({ spec }) => spec.ingress ?? []).map((entry) => entry.interface);
  const outputs: Record<string, string> = {};
  const args = ['run', '-f', manifest, '-o', 'json', '--secrets', folder];
  for (const { name, generator, pcap } of resources.flatMap(({ spec }) => spec.interfaces ?? [])) {
    if (generator?.packets || generator?.conversations) continue;
    outputs[name] = join(folder, `${name}.pcap`);
    args.push('--write', `${name}=${outputs[name]}`);
    if (ingress.includes(name) || pcap?.read) args.push('--read', `${name}=${capture}`);
  }
  for (const [path, value] of entriesOf('', resources)) {
    if (!path.endsWith('.secretKeyRef')) continue;
    const { name, key } = value as Record<string, string>;
    mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(join(folder, name, key), ESP_KEY);
  }
  return { ...checkout.start('evpipe', args), resources, outputs };
}

async function addReplay(facts: Facts, checkout: Checkout, release: string, manifest: string) {
  const { succeeded, resources, outputs } = startReplay(checkout, release, manifest);
  const { stdout, stderr } = await succeeded();
  const { workers, ...report } = JSON.parse(stdout);
  const name = basename(manifest, '.yaml');
  // Which of several targets gets a flow is not promised.
  for (const { balance } of resources.flatMap(({ spec }) => spec.stages ?? [])) {
    if (balance?.targets.length > 1) for (const target of balance.targets) delete report.interfaces[target.interface];
  }
  for (const [path, value] of entriesOf(name, report)) {
    if (typeof value === 'number' && COUNTS.test(path) && !path.includes('.details.')) facts.add(path, value);
    else facts.addJson(path, typeof value === 'object' ? (Array.isArray(value) ? [] : {}) : value);
  }
  facts.addJson('workers', workers);
  return { stderr, outputs };
}

async function replayAll(checkout: Checkout, release: string, folder: string) {
  const facts = new Facts();
  for (const file of readdirSync(folder)) await addReplay(facts, checkout, release, join(folder, file));
  return facts;
}

/** The report of each example manifest: its keys and its counts. */
export const examples = (checkout: Checkout, release: string) =>
  replayAll(checkout, release, join(release, 'examples'));

/** The same for manifests that cover every stage kind, every scheduler and the generator. */
export const run = (checkout: Checkout, release: string) =>
  replayAll(checkout, release, join(release, 'inputs/manifests'));

/** The C plug-in is compiled against the release's header, so it is the binary that a user built at the time. */
export async function plugins(checkout: Checkout, release: string) {
  const folder = checkout.scratchFolder();
  cpSync(join(release, 'inputs/plugins'), folder, { recursive: true });
  const source = join(folder, 'stage.c');
  const build = ['-shared', '-fPIC', '-I', join(release, 'include'), '-o', join(folder, 'stage.so'), source];
  await checkout.spawn('cc', build).succeeded();
  // The same source must also compile against the checkout's header.
  const rebuild = ['-fsyntax-only', '-Wall', '-Werror', '-I', join(checkout.root, 'include'), source];
  await checkout.spawn('cc', rebuild).succeeded();

  const facts = new Facts();
  const manifest = join(folder, 'plugins.yaml');
  const { stderr, outputs } = await addReplay(facts, checkout, release, manifest);
  facts.add('hooks', ...(stderr.match(/^hook .*/gm) ?? []));
  for (const [name, file] of Object.entries(outputs)) {
    const frames = readFrames(file).map((frame) => frame.toString('hex'));
    facts.add(`frames sent to ${name}`, createHash('sha256').update(frames.sort().join()).digest('hex').slice(0, 16));
  }

  const text = readFileSync(manifest, 'utf8');
  for (const language of ['c', 'ts']) {
    writeFileSync(manifest, text.replace(`name: ${language}, config: {`, '$& port: 70000,'));
    const refused = await startReplay(checkout, release, manifest).ended;
    facts.add(`refused ${language} settings`, `exit ${refused.status}`, /hook \w+ refuse[ \w]*\d/.exec(refused.stderr));
  }
  return facts;
}
