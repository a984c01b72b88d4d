/** Each case has an hour of series, with one sample a minute, in promtool's notation. */
const series =
  (common: object) =>
  (name: string, more = {}) => {
    const labels = Object.entries({ ...common, ...more }).map(([label, value]) => `${label}="${value}"`);
    return `${name}{${labels.join(',')}}`;
  };

const DEVICE = { namespace: 'net', device: 'edge' };
const NODE = { ...DEVICE, node: 'n1' };
const WAN = { ...NODE, interface: 'wan' };
const WEB = { ...DEVICE, pipeline: 'web' };
const SYSTEM = { namespace: 'evpipe-system' };

const agent = series({ ...NODE, job: 'evpipe-dataplane', pod: 'first' });
const operator = series({ ...SYSTEM, job: 'evpipe-operator', pod: 'first' });
const wan = (name: string, reason = '') => agent(`evpipe_interface_${name}`, { interface: 'wan', reason });
const web = (name: string, stage = '', reason = '') => agent(`evpipe_pipeline_${name}`, { ...WEB, stage, reason });
const device = (state: string, reason: string) =>
  operator('evpipe_operator_device_status', { ...DEVICE, state, reason });
const pipeline = (state: string, reason: string) =>
  operator('evpipe_operator_pipeline_status', { ...WEB, state, reason });

const UP = agent('up');
const CPU = agent('process_cpu_seconds_total');
const MISSED = wan('dropped_packets_total', 'missed');
const OVERFLOW = web('dropped_packets_total', 'ingress', 'overflow');
const REFUSED = wan('egress_dropped_packets_total', 'full');
const BUSY = agent('evpipe_worker_busy_seconds_total', { worker: 1 });
const PROGRAMMED = operator('evpipe_operator_device_nodes', { ...DEVICE, state: 'programmed' });
const PAUSED = pipeline('ready', 'Paused');
const LEADER = operator('evpipe_operator_leader');
const FAILING = operator('evpipe_operator_queue_failing');
const WATCH_FAILURES = operator('evpipe_operator_watch_failures_total', { kind: 'Pod' });

const perMinute = (count: number) => `0+${count}x60`;
const ALWAYS = '1x60';
const NEVER = '0x60';
const BURST = '0x20 100000x40';
const BRIEFLY = '1x8 stale';
const UNREAD = { [MISSED]: perMinute(6000), [wan('received_bytes_total')]: NEVER };

/** Every case starts from these series, and overrides some of them. */
export const HEALTHY = {
  [UP]: ALWAYS,
  [CPU]: perMinute(120),
  [wan('up')]: ALWAYS,
  [wan('received_packets_total')]: perMinute(6000),
  [wan('received_bytes_total')]: perMinute(600_000),
  [wan('transmitted_packets_total')]: perMinute(6000),
  [web('received_packets_total')]: perMinute(6000),
  [agent('evpipe_worker_busy_seconds_total', { worker: 0 })]: perMinute(6),
  [PROGRAMMED]: ALWAYS,
  [operator('up')]: ALWAYS,
  [LEADER]: ALWAYS,
};

/** `minute` is when the alert first fires, and `value` is how its description gives the figure. */
export const CASES = {
  EvpipeDataplaneDown: {
    fires: { 'no answer': { series: { [UP]: '1x9 0x50' }, minute: 15, labels: NODE } },
    quiet: {
      'a rollout': { [UP]: '1x9 0 stale', [agent('up', { pod: 'second' })]: '_x11 0 0 1x47' },
      "another job's target": { [agent('up', { job: 'other' })]: NEVER },
    },
  },
  EvpipeDataplaneRestarting: {
    fires: { 'three times': { series: { [CPU]: '1+9x4 1+9x4 1+9x4 1+9x45' }, minute: 15, labels: NODE, value: 3 } },
    quiet: {
      twice: { [CPU]: '1+9x4 1+9x4 1+9x50' },
      "another job's process": { [agent('process_cpu_seconds_total', { job: 'other' })]: '9 1 9 1 9 1x55' },
    },
  },
  EvpipeLinkDown: {
    fires: { 'the link stays down': { series: { [wan('up')]: '1x9 0x50' }, minute: 15, labels: WAN } },
    quiet: { 'a peer restarts': { [wan('up')]: '1x9 0x2 1x47' } },
  },
  EvpipeReceiveLoss: {
    fires: {
      "5%, while another interface's Pipeline is paused": {
        series: { [MISSED]: perMinute(300), [PAUSED]: ALWAYS },
        minute: 11,
        labels: WAN,
        value: '5%',
      },
      'the interface is not read': { series: UNREAD, minute: 11, labels: WAN, value: '100%' },
    },
    quiet: {
      'half a percent': { [MISSED]: perMinute(30) },
      'one burst': { [MISSED]: BURST },
      'no traffic': { [MISSED]: NEVER, [wan('received_packets_total')]: NEVER },
      'packets that no Pipeline wants': { [wan('dropped_packets_total', 'unmatched')]: perMinute(3000) },
      'the interface is not read because its Pipelines are paused': { ...UNREAD, [PAUSED]: ALWAYS },
      'one of its Pipelines is paused': { [wan('dropped_packets_total', 'paused')]: perMinute(3000) },
    },
  },
  EvpipePipelineOverflowing: {
    fires: { '5%': { series: { [OVERFLOW]: perMinute(300) }, minute: 11, labels: { ...NODE, ...WEB }, value: '5%' } },
    quiet: {
      'half a percent': { [OVERFLOW]: perMinute(30) },
      'one burst': { [OVERFLOW]: BURST },
      'a filter drops everything': { [web('dropped_packets_total', 'pick', 'filtered')]: perMinute(6000) },
    },
  },
  EvpipeTransmitLoss: {
    fires: {
      'a fifth': { series: { [REFUSED]: perMinute(1500) }, minute: 11, labels: WAN, value: '20%' },
      everything: {
        series: { [REFUSED]: perMinute(1500), [wan('transmitted_packets_total')]: NEVER },
        minute: 11,
        labels: WAN,
        value: '100%',
      },
    },
    quiet: {
      'half a percent': { [REFUSED]: perMinute(30) },
      'one burst': { [REFUSED]: BURST },
      'no traffic': { [REFUSED]: NEVER, [wan('transmitted_packets_total')]: NEVER },
    },
  },
  EvpipeWorkerSaturated: {
    fires: { 'one of two': { series: { [BUSY]: perMinute(57) }, minute: 35, labels: NODE, value: '95%' } },
    quiet: {
      'a worker busy-polls with little work': { [BUSY]: perMinute(6) },
      'a peak': { [BUSY]: '0+60x20 1200+6x40' },
    },
  },
  EvpipeDeviceNotReady: {
    fires: {
      'the reason changes, and its Pipeline inherits each': {
        series: {
          [device('fault', 'ContainerFailed')]: BRIEFLY,
          [pipeline('fault', 'ContainerFailed')]: BRIEFLY,
          [device('stalled', 'CrashLoop')]: '_x9 1x51',
          [pipeline('stalled', 'CrashLoop')]: '_x9 1x51',
        },
        minute: 15,
        labels: DEVICE,
      },
      'the EventDevice was never accepted': {
        series: { [device('stalled', 'InvalidSpec')]: ALWAYS, [pipeline('fault', 'DeviceNotAccepted')]: ALWAYS },
        minute: 15,
        labels: DEVICE,
      },
    },
    quiet: {
      ready: { [device('ready', 'Ready')]: ALWAYS },
      'a transient fault': { [device('fault', 'ImagePullFailed')]: BRIEFLY },
    },
  },
  EvpipePipelineNotReady: {
    fires: {
      'no EventDevice': { series: { [pipeline('fault', 'DeviceNotFound')]: ALWAYS }, minute: 15, labels: WEB },
      'refused while the EventDevice waits': {
        series: { [device('progress', 'AwaitingPodDeletion')]: ALWAYS, [pipeline('stalled', 'InvalidFilter')]: ALWAYS },
        minute: 15,
        labels: WEB,
      },
      'an agent never applies the edit': {
        series: { [device('ready', 'Ready')]: ALWAYS, [pipeline('progress', 'Programming')]: ALWAYS },
        minute: 15,
        labels: WEB,
      },
    },
    quiet: {
      paused: { [device('ready', 'Ready')]: ALWAYS, [PAUSED]: ALWAYS },
      'a mistake that is soon fixed': { [pipeline('stalled', 'InvalidFilter')]: BRIEFLY },
    },
  },
  EvpipeRolloutStuck: {
    fires: {
      'the rollout stops at the tenth node': {
        series: { [device('progress', 'PodNotReady')]: '_x1 1x59', [PROGRAMMED]: '0+1x9 9x50' },
        minute: 34,
        labels: DEVICE,
      },
    },
    quiet: {
      'a long rollout': {
        [device('progress', 'PodNotReady')]: ALWAYS,
        [pipeline('progress', 'RollingOut')]: ALWAYS,
        [PROGRAMMED]: perMinute(1),
      },
      OnDelete: { [device('progress', 'AwaitingPodDeletion')]: ALWAYS },
    },
  },
  EvpipeOperatorDown: {
    fires: {
      'nobody leads': { series: { [LEADER]: '1x9 0x50' }, minute: 20, labels: SYSTEM },
      'no answer': { series: { [operator('up')]: '1x9 0x50', [LEADER]: '1x9 stale' }, minute: 20, labels: SYSTEM },
      'no pod': {
        series: { [operator('up')]: '1x9 stale', [LEADER]: '1x9 stale' },
        minute: 20,
        labels: { job: 'evpipe-operator' },
      },
    },
    quiet: {
      'the standby takes over': {
        [operator('up')]: '1x9 0x50',
        [LEADER]: '1x9 stale',
        [operator('up', { pod: 'second' })]: ALWAYS,
        [operator('evpipe_operator_leader', { pod: 'second' })]: '0x11 1x48',
      },
    },
  },
  EvpipeReconcileFailing: {
    fires: { 'no retry helps': { series: { [FAILING]: '2x60' }, minute: 30, labels: SYSTEM, value: 2 } },
    quiet: { 'retries help': { [FAILING]: '1x20 0 1x20 0x18' } },
  },
  EvpipeWatchFailing: {
    fires: { 'again and again': { series: { [WATCH_FAILURES]: perMinute(2) }, minute: 16, labels: SYSTEM } },
    quiet: { 'the API server restarts': { [WATCH_FAILURES]: '0x20 5 9x39' } },
  },
};
