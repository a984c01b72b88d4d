/** The one set of manifests on which the API server and `evpipe check` must agree. */
import { parse } from 'yaml';
import { deviceText as device, documents, pipelineText as pipeline } from '../support/run/manifest-text.ts';

const oneInterface = (fields: string) => device({ interfaces: `[{${fields}}]` });
const oneStage = (fields: string) => pipeline({ stages: `[{name: first, ${fields}}]` });
const repeated = (count: number, entry: (index: number) => string) =>
  `[${Array.from({ length: count }, (_, index) => entry(index)).join(', ')}]`;
const discards = (count: number) => repeated(count, (index) => `{name: out${index}, discard: {}}`);
const entries = (count: number) => `{${repeated(count, (index) => `a.io/key${index}: "1"`).slice(1, -1)}}`;
const stages = (count: number) => repeated(count, (index) => `{name: step${index}, work: {}}`);

export const accepted: Record<string, string | Buffer> = {
  'a minimal resource of each kind': documents(device(), pipeline()),
  'every interface kind': device({
    interfaces: `[{name: a, pcap: {read: in.pcap}}, {name: b, pcap: {write: out.pcap}}, {name: c, discard: {}},
      {name: d, pcap: {read: in.pcap, loop: true}}, {name: e, mtu: 9000, vdev: {args: "net_null0,size=64"}},
      {name: f, tap: {device: app0}}, {name: g, afXdp: {device: net1}}, {name: h, memif: {}},
      {name: i, memif: {role: client, socket: /run/vpp/memif.sock, id: 4294967295}},
      {name: j, pci: {resource: intel.com/sriov_dpdk, network: shared/red}}]`,
  }),
  'every generator field': device({
    interfaces: `[{name: a, generator: {}}, {name: b, generator: {packets: 5, size: 80, rate: 9, skew: 0.9, seed: 3}},
      {name: c, generator: {profile: tcp, conversations: 5, requests: 2, requestBytes: 1, replyBytes: 1, port: 7}},
      {name: d, generator: {profile: http, replyBytes: 0, ipFamily: IPv6, source: "::1", destination: "::/0"}}]`,
  }),
  'every stage kind': pipeline({
    stages: `[{name: a, schedule: ordered, flowKey: source, filter: {expression: tcp}},
      {name: b, priority: 0, workers: [0, 2], isolate: true, rewrite: {}}, {name: c, next: lan, work: {cycles: 5}}]`,
  }),
  'every ingress field': pipeline({
    ingress: '[{interface: wan, match: udp, weight: 1000, priority: 255, overflow: drop}]',
  }),
  'every tuning setting': device({
    hugepages: '{pageSize: 1Gi, size: 2Gi}',
    tuning: `{fuse: false, vectors: false, eventLimit: 1024, dequeueDepth: 8, enqueueDepth: 8, flowsPerQueue: 64,
      reorderWindow: 64, dequeueTimeout: 0.5ms, rxAdapter: dpdk}`,
  }),
  'the distributor': device({ driver: 'distributor', distributor: '{}', idle: 'spin' }),
  'pod settings': device({
    image: 'example.org/evpipe:1',
    resources: '{requests: {cpu: 500m}, limits: {cpu: 2, memory: 1Gi}}',
    nodeSelector: '{role: edge}',
    tolerations: '[{operator: Exists}]',
    affinity: '{nodeAffinity: {}}',
    updateStrategy: '{rollingUpdate: {maxUnavailable: 10%}}',
    podTemplate: '{spec: {hostNetwork: true}}',
  }),
  'the maximum number of interfaces': device({ interfaces: discards(16) }),
  'maps of the maximum size': device({ nodeSelector: entries(64), resources: `{limits: ${entries(32)}}` }),
  'the maximum number of stages': pipeline({ stages: stages(32) }),
  'empty fields': device({ workers: '', tuning: 'null', image: '~' }),
  'YAML 1.1 booleans and numbers': device({ workers: '010', tuning: '{fuse: off, vectors: Yes, eventLimit: 2_048}' }),
  'a whole number with a decimal point': device({ workers: '2.0' }),
  'a name like an exponent': oneInterface('name: e1, discard: {}'),
  'anchors and merges': pipeline({ stages: '[&first {name: a, work: {cycles: 7}}, {<<: *first, name: b}]' }),
  'labels and annotations': device({}, '{name: a.b, namespace: default, labels: {a.io/b: c}, annotations: {d: e f}}'),
  'a status': `${pipeline()}status: {observedGeneration: 3}\n`,
  'empty documents': documents('', '# nothing\n', device(), ''),
  'a List in JSON': JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [parse(device()), parse(pipeline())] }),
  'UTF-16 with CRLF': Buffer.from(`\uFEFF${device().replaceAll('\n', '\r\n')}`, 'utf16le'),
};

/** Each case has words that both error messages must contain, to show that both reject it for the same reason. */
export const refused: Record<string, [manifest: string, words: string]> = {
  'no spec': [device().replace(/spec:.*/s, ''), 'spec'],
  'no interfaces': [device({ workers: '1', interfaces: undefined }), 'spec.interfaces'],
  'an empty list of interfaces': [device({ interfaces: '[]' }), 'spec.interfaces'],
  'too many interfaces': [device({ interfaces: discards(17) }), 'spec.interfaces'],
  'a repeated interface': [device({ interfaces: repeated(2, () => '{name: a, discard: {}}') }), 'spec.interfaces[1]'],
  'an interface of no kind': [oneInterface('name: a'), 'give exactly one of pcap'],
  'an interface of an empty kind': [oneInterface('name: a, discard: '), 'give exactly one of pcap'],
  'an interface of two kinds': [oneInterface('name: a, discard: {}, pcap: {read: a}'), 'give exactly one of pcap'],
  'a pcap with no file': [oneInterface('name: a, pcap: {}'), 'give read, write or both'],
  'a loop with nothing to read': [oneInterface('name: a, pcap: {write: a, loop: true}'), 'loop needs a capture'],
  'a long kernel name': [oneInterface('name: a, afPacket: {device: a234567890123456}'), 'afPacket.device'],
  'a memif socket in no folder': [oneInterface('name: a, memif: {socket: /memif.sock}'), 'memif.socket'],
  'a memif socket above its folder': [oneInterface('name: a, memif: {socket: /run/../memif.sock}'), 'memif.socket'],
  'a pci resource with no domain': [oneInterface('name: a, pci: {resource: cpu}'), 'pci.resource'],
  'a vdev that is no network device': [oneInterface('name: a, vdev: {args: event_sw0}'), 'vdev.args'],
  'a packet count with the http profile': [
    oneInterface('name: a, generator: {profile: http, packets: 1}'),
    'give conversations',
  ],
  'an empty TCP reply': [oneInterface('name: a, generator: {profile: tcp, replyBytes: 0}'), 'give 1 byte or more'],
  'a NUL in a path': [oneInterface('name: a, pcap: {read: "a\\0b"}'), 'pcap.read'],
  'a NUL in vdev arguments': [oneInterface('name: a, vdev: {args: "net_null0,a\\0b"}'), 'vdev.args'],
  'a name that YAML reads as false': [oneInterface('name: no, discard: {}'), 'spec.interfaces[0].name'],
  'a small MTU': [oneInterface('name: a, mtu: 67, discard: {}'), 'spec.interfaces[0].mtu'],
  'a misspelt field': [device({ worker: '2' }), 'spec.worker'],
  'a field in the wrong case': [device({ hugePages: '{}' }), 'spec.hugePages'],
  'a value in the wrong case': [device({ driver: 'SW' }), 'spec.driver'],
  'no workers': [device({ workers: '0' }), 'spec.workers'],
  'too many workers': [device({ workers: '33' }), 'spec.workers'],
  'a fractional number of workers': [device({ workers: '1.5' }), 'spec.workers'],
  'a quoted number': [device({ workers: '"2"' }), 'spec.workers'],
  'settings of another driver': [device({ distributor: '{}' }), 'distributor settings need driver: distributor'],
  'a size in MB': [device({ hugepages: '{size: 256MB}' }), 'spec.hugepages.size'],
  'a time with no unit': [device({ tuning: '{dequeueTimeout: 5}' }), 'spec.tuning.dequeueTimeout'],
  'a misspelt quantity': [device({ resources: '{limits: {memory: 1GB}}' }), 'spec.resources.limits.memory'],
  'too many resources': [device({ resources: `{limits: ${entries(33)}}` }), 'at most 32'],
  'too many node labels': [device({ nodeSelector: entries(65) }), 'at most 64'],
  'a rolling update on delete': [
    device({ updateStrategy: '{type: OnDelete, rollingUpdate: {}}' }),
    'rollingUpdate settings need type: RollingUpdate',
  ],
  'a capital in the name': [device({}, '{name: Edge}'), 'metadata.name'],
  'a space in a label': [device({}, '{name: edge, labels: {a: b c}}'), 'metadata.labels'],
  'a misspelt metadata field': [device({}, '{name: edge, lables: {}}'), 'metadata.lables'],
  'another version': [device().replace('v1alpha1', 'v1'), 'evpipe.dev/v1'],
  'a kind in the wrong case': [device().replace('EventDevice', 'Eventdevice'), 'Eventdevice'],
  'no egress': [pipeline({ egress: undefined }), 'needs an egress'],
  'a repeated ingress': [pipeline({ ingress: repeated(2, () => '{interface: wan}') }), 'spec.ingress[1]'],
  'a weight of 0': [pipeline({ ingress: '[{interface: wan, weight: 0}]' }), 'spec.ingress[0].weight'],
  'a map for a list': [pipeline({ ingress: '{interface: wan}' }), 'spec.ingress'],
  'too many stages': [pipeline({ stages: stages(33) }), 'spec.stages'],
  'a repeated stage': [pipeline({ stages: repeated(2, () => '{name: a, work: {}}') }), 'spec.stages[1]'],
  'a stage of no kind': [oneStage('isolate: true'), 'give exactly one of acl'],
  'a stage of two kinds': [oneStage('work: {}, rewrite: {}'), 'give exactly one of acl'],
  'a priority of 256': [oneStage('priority: 256, work: {}'), 'spec.stages[0].priority'],
  'a repeated worker': [oneStage('workers: [0, 0], work: {}'), 'spec.stages[0].workers'],
  'an empty filter': [oneStage('filter: {expression: ""}'), 'spec.stages[0].filter.expression'],
  'a long filter': [oneStage(`filter: {expression: ${'x'.repeat(4097)}}`), 'spec.stages[0].filter.expression'],
};
