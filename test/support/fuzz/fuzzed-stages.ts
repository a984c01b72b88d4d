/** Writes what test/fuzz/stages.c reads: stages as the planner compiles them, and inputs for them. */
import { vi } from 'vitest';
import { dataplaneSettings } from '../../../crds/event-device.ts';
import { pipelineSpec } from '../../../crds/pipeline.ts';
import { SECRETS_VARIABLE } from '../../../model/pod-files.ts';
import { flowKey } from '../../../dataplane/abi/core.ts';
import { describeRefusal, planDevice, planPipelines } from '../../../dataplane/plan/index.ts';
import type { Outcome } from '../../../dataplane/plan/plan.ts';
import { assignFlows } from '../../../dataplane/stages/balance/rendezvous.ts';
import { stageRuntimeOf } from '../../../dataplane/agent/kinds/index.ts';
import * as balance from '../../../dataplane/stages/balance/abi.ts';
import type { NativeConfig } from '../../../dataplane/agent/kinds/stage-runtime.ts';
import * as plugin from '../../../dataplane/stages/plugin/abi.ts';
import { GENERATOR_TAG, inputFlag, inputHeader, stagePlan } from '../../fuzz/stages/abi.ts';
import { named, SECRET, secretsFolder, type Association } from '../packets/esp.ts';
import { pluginSource } from '../run/plugins.ts';

export const association: Association = { spi: 0x1000, key: Buffer.alloc(36, 7) };
/** Returns the mark by which the harness's generator recognises a packet: its tag, and a serial number. */
export const generatorMark = (serial: number) =>
  Buffer.from(GENERATOR_TAG.toString(16) + serial.toString(16).padStart(16, '0'), 'hex');

const targets = ['in', 'out'].map((name) => ({ interface: name, weight: 1 }));
const nextHops = [{ name: 'peer', interface: 'out', mac: '02:00:00:00:00:09' }];
const prefixes = ['198.51.100.0/24', '2001:db8::/32'];
const decrypt = (replayWindow: number) => ({ esp: { decrypt: { associations: [named(association)], replayWindow } } });
const encrypt = (source: string, destination: string) => ({
  esp: { encrypt: { ...named(association), source, destination } },
});

/** Every stage passes the usual frames of frames.ts, except for the stages that decrypt. */
export const fuzzedStages = {
  filter: { filter: { expression: 'len < 200 or udp[2100] != 7' } },
  classify: {
    classify: {
      rules: [
        { match: 'ip6 protochain 17', next: 'in' },
        { match: 'ip and ip[ip[2:2] - 1] = 0x63' },
        { match: 'vlan and mpls and len > 100', next: 'out' },
      ],
    },
  },
  acl: {
    acl: {
      default: 'allow',
      rules: [
        { action: 'deny', protocol: 'tcp', destinationPorts: [23] },
        { action: 'deny', source: '10.0.0.0/8', laterFragments: true },
        ...prefixes.map((destination) => ({ action: 'allow', destination })),
      ],
    },
  },
  route: { route: { nextHops, routes: prefixes.map((prefix) => ({ prefix, via: 'peer' })) } },
  meter: { meter: { rate: '1kbps', burst: 200, remarkDscp: 8 } },
  meterByFlow: { meter: { rate: '1Gbps', per: 'flow', maxFlows: 8 } },
  meterBySource: { meter: { rate: '1000pps', per: 'flow', maxFlows: 8, remarkDscp: 1 }, flowKey: 'source' },
  flows: { flows: { maxFlows: 64, idleTimeout: '100ms', activeTimeout: '100ms', topTalkers: 3 } },
  balance: { balance: { targets } },
  mirror: { mirror: { interface: 'copies' } },
  mirrorShort: { mirror: { interface: 'copies', oneIn: 3, snapLength: 40 } },
  swap: { rewrite: { swapMacs: true } },
  pop: { rewrite: { popVlans: 8, dscp: 46, sourceMac: '02:00:00:00:00:07' } },
  push: { rewrite: { popVlans: 1, pushVlans: [{ id: 1 }, { id: 2 }], destinationMac: '02:00:00:00:00:08' } },
  decap: { decap: {} },
  encrypt4: encrypt('192.0.2.8', '198.51.100.9'),
  encrypt6: encrypt('2001:db8::8', '2001:db8::9'),
  decrypt: decrypt(0),
  decryptOnce: decrypt(64),
  work: { work: { cycles: 1, jitter: 1 } },
  pluginInC: { plugin: { name: 'in-c' } },
  script: { plugin: { name: 'script' } },
};
export type StageName = keyof typeof fuzzedStages;
export const stageNames = Object.keys(fuzzedStages) as StageName[];

/** The requests that these stages' control tasks make before the first packet. */
const firstRequests: Partial<Record<StageName, [number, Buffer]>> = {
  balance: [balance.request.of('assignFlows'), assignFlows(targets, () => true)],
};

/** What the plug-in runtime's `load` would return for these stages. */
const loadedConfigs: Partial<Record<StageName, NativeConfig>> = {
  pluginInC: { settings: Buffer.from('53\0true\0/dev/null\0'), dropReasons: ['port'], counters: [] },
  script: { builtIn: 'script', settings: plugin.settings.encode({ threads: 2 }), dropReasons: ['hung'], counters: [] },
};

function planned<Value>(outcome: Outcome<Value>) {
  if (!outcome.ok) throw new Error(outcome.refusals.map(describeRefusal).join('\n'));
  return outcome.value;
}

/** Returns the harness's file `stages`. `pluginInC` also needs a build of inspect.c. */
export function encodeStages() {
  vi.stubEnv(SECRETS_VARIABLE, secretsFolder(association).path);
  const settings = dataplaneSettings.parse({
    workers: 2,
    tableMemory: '128Mi',
    secrets: [{ name: SECRET }],
    plugins: [
      { name: 'in-c', file: 'plugin.so' },
      { name: 'script', file: pluginSource('inspect.ts') },
    ],
    interfaces: [
      { name: 'in', pcap: { read: 'in.pcap', write: 'back.pcap' } },
      ...['out', 'copies'].map((name) => ({ name, discard: {} })),
    ],
  });
  const device = planned(planDevice('edge', settings));
  const encode = (name: StageName) => {
    const stages = [{ name: 'only', ...fuzzedStages[name] }];
    const ends = { ingress: [{ interface: 'in' }], egress: { interface: 'out' } };
    const spec = pipelineSpec.parse({ device: 'edge', ...ends, stages });
    const [hop] = planned(planPipelines(device, [{ name: 'test', spec }])).pipelines[0].hops;
    const [{ exits, ...plan }] = hop.stages;
    const { runtime, settings: own } = stageRuntimeOf(spec.stages[0]);
    const {
      builtIn = '',
      settings: bytes,
      dropReasons,
      counters,
    } = loadedConfigs[name] ?? {
      ...plan,
      builtIn: plan.kind,
      settings: Buffer.concat([
        Buffer.from(plan.settings, 'base64'),
        runtime.readFiles?.(own, device) ?? Buffer.alloc(0),
      ]),
    };
    const [request, data] = firstRequests[name] ?? [0, Buffer.alloc(0)];
    const header = stagePlan.encode({
      kind: builtIn,
      counters: counters.length,
      shards: plan.shards,
      flow_key: flowKey.of(hop.flowKey),
      drop_reasons: dropReasons.length,
      exits: exits.length,
      settings_bytes: bytes.length,
      request,
      request_bytes: data.length,
    });
    return [header, bytes, data];
  };
  return Buffer.concat(stageNames.flatMap(encode));
}

/** These options tell the harness how to build a burst from the frame. test/fuzz/stages/abi.ts describes each one. */
export interface InputOptions extends Partial<Record<(typeof inputFlag.members)[number], boolean>> {
  padding?: number;
  firstBufferBytes?: number;
  uncapturedBytes?: number;
}

export function stageInput(stages: StageName[], frame: Buffer, options: InputOptions = {}) {
  const header = inputHeader.encode({
    stages: stages.map((name) => stageNames.indexOf(name) + 1),
    flags: inputFlag.members.reduce((flags, flag, bit) => flags | (Number(options[flag] ?? false) << bit), 0),
    // The burst's packets differ in this byte, which is the last of an IPv4 frame's source port.
    varied_at: 35,
    padding: options.padding ?? 0,
    first_buffer_bytes: options.firstBufferBytes ?? 0,
    captured_at_ns: 0,
    uncaptured_bytes: options.uncapturedBytes ?? 0,
    // This virtio-net header asks for TCP in IPv4 to be segmented into 100 bytes each.
    offload: [0x0101, 0, 100, 34, 16],
  });
  return Buffer.concat([header, frame]);
}

/** Returns a copy of the input for each offset at which its frame could continue in a second mbuf. */
export function splitEverywhere(input: Buffer) {
  return Array.from(input.subarray(inputHeader.bytes + 1), (_, index) => {
    const split = Buffer.from(input);
    split.writeUInt16LE(index + 1, inputHeader.offsetOf('first_buffer_bytes'));
    return split;
  });
}
