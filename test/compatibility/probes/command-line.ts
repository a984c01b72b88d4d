import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Program } from '../../support/run/programs.ts';
import type { Checkout } from '../checkout.ts';
import { Facts } from '../facts.ts';

/** The entries under one heading of a help text, each with its wrapped lines joined. */
function section(help: string, heading: string) {
  const body = new RegExp(`^${heading}:\\n((?: .*\\n)+)`, 'm').exec(help)?.[1] ?? '';
  return body.replaceAll(/\n {3,}/g, ' ').match(/\S.*/g) ?? [];
}

async function addCommand(facts: Facts, checkout: Checkout, program: Program, words: string[] = []) {
  const { stdout: help } = await checkout.start(program, [...words, '--help']).succeeded();
  const command = [program, ...words].join(' ');
  facts.add(command, `${help.split('\n')[0].match(/<.*?>/g)?.length ?? 0} required arguments`);
  section(help, 'Arguments').forEach((_, index) => facts.add(command, `takes argument ${index + 1}`));
  for (const option of section(help, 'Options')) {
    const [, short, long, value] = /^(?:(-\w), )?(--[-\w]+)( <)?/.exec(option) ?? [];
    const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(option)?.[1].match(/[^", ]+/g) ?? [];
    const defaults = /default: "?([^")]*)/.exec(option)?.slice(1) ?? [];
    facts.add(`${command} ${long}`, value ? 'takes a value' : 'switch', ...(short ? [short] : []));
    facts.add(`${command} ${long}`, ...choices.map((choice) => `choice ${choice}`));
    facts.add(`${command} ${long}`, ...defaults.map((value) => `default ${value}`));
  }
  const subcommands = section(help, 'Commands').map((line) => line.split(' ')[0]);
  for (const name of subcommands) if (name !== 'help') await addCommand(facts, checkout, program, [...words, name]);
}

/** The commands and flags that `--help` lists. */
export async function flags(checkout: Checkout) {
  const facts = new Facts();
  const programs = ['evpipe', 'evpipe-agent', 'evpipe-operator'] as const;
  await Promise.all(programs.map((program) => addCommand(facts, checkout, program)));
  return facts;
}

export async function exitCodes(checkout: Checkout, release: string) {
  const invalid = join(checkout.scratchFolder(), 'invalid.yaml');
  writeFileSync(invalid, '{ apiVersion: evpipe.dev/v1alpha1, kind: Pipeline, metadata: { name: a }, spec: {} }');
  const cases: [string, Program, string[]][] = [
    ['check of a valid manifest', 'evpipe', ['check', '-f', join(release, 'inputs/manifests/every-field.yaml')]],
    ['check of an invalid manifest', 'evpipe', ['check', '-f', invalid]],
    ['with an unknown flag', 'evpipe', ['plan', '--no-such-flag']],
    ['with an unknown flag', 'evpipe-agent', ['--no-such-flag']],
    ['with an unknown flag', 'evpipe-operator', ['--no-such-flag']],
  ];
  const facts = new Facts();
  for (const [what, program, args] of cases) {
    facts.add(`${program} ${what}`, `exit ${(await checkout.start(program, args).ended).status}`);
  }
  return facts;
}

export async function plan(checkout: Checkout, release: string) {
  const files = ['manifests/every-field', 'manifests/dsw', 'manifests/distributor', 'plugins/plugins'];
  const facts = new Facts();
  const values = /\.(driver|distributorMode|idle|rxAdapter|kind|schedule|flowKey|overflow|state|dropReasons\[\])$/;
  for (const file of files) {
    facts.addJson('plan', await checkout.json('plan', '-f', join(release, `inputs/${file}.yaml`)), values);
  }
  return facts;
}

export async function hostDoctor(checkout: Checkout) {
  const report = JSON.parse((await checkout.start('evpipe', ['doctor', '--host', '-o', 'json']).ended).stdout);
  // Verdicts, fixes and the CPU manager check depend on the machine. The cluster probe covers the first two.
  const findings = report.findings
    .filter(({ check }) => check !== 'CPU manager')
    .map(({ check, verdict, found }) => ({ check, verdict, found }));
  const facts = new Facts();
  facts.addJson('doctor', JSON.parse(JSON.stringify({ ...report, findings })), /\.check$/);
  return facts;
}
