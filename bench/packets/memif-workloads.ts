/** The work that evpipe and VPP both do over memif: each one's settings, the frames, and how they must come back. */
import { createDecipheriv } from 'node:crypto';
import { numberedFlow } from './captures.ts';
import { ipv4Frame } from './frames.ts';
import { firewall, internetRoutes } from './rule-sets.ts';
import { association, KEY, SPI, withSecret } from './stage-kinds.ts';

export interface Workload {
  frames: Buffer[];
  stages: object[];
  device?: object;
  /** VPP's commands for the same work on its interface memif1/0. */
  vpp: string[];
  /** What must come back for `frames`, in any order, after `unwrap`. */
  expected: Buffer[];
  /** Removes from a returned frame whatever the two programs may choose differently. */
  unwrap(frame: Buffer): Buffer;
}

const [IP, TTL, CHECKSUM, TRANSPORT] = [14, 22, 24, 34];
const [ROUTES, NEXT_HOPS, RULES, FLOWS] = [10_000, 8, 100, 1024];
const TUNNEL = { source: '203.0.113.1', destination: '203.0.113.2' };

const flowsOf = (size: number): Buffer[] =>
  Array.from({ length: FLOWS }, (_, index) => ipv4Frame(numberedFlow(index), size));

/** Returns the IP packet of a frame as a router forwards it. */
function forwarded(frame: Buffer): Buffer {
  const copy = Buffer.from(frame);
  copy.writeUInt8(copy.readUInt8(TTL) - 1, TTL);
  copy.writeUInt16BE((copy.readUInt16BE(CHECKSUM) + 0x100) % 0xffff, CHECKSUM);
  return copy.subarray(IP);
}

function bare(): Workload {
  const frames = flowsOf(64);
  const vpp = ['test l2patch rx memif1/0 tx memif1/0'];
  return { frames, stages: [], vpp, expected: frames, unwrap: (frame) => frame };
}

function route(): Workload {
  const { prefixes, flows } = internetRoutes(ROUTES);
  const frames = flows.map((flow) => ipv4Frame(flow));
  const macs = Array.from({ length: NEXT_HOPS }, (_, hop) => `02:00:00:00:01:0${hop}`);
  const nextHops = macs.map((mac, hop) => ({ name: `hop${hop}`, interface: 'port', mac }));
  const routes = prefixes.map((prefix, index) => ({ prefix, hop: index % NEXT_HOPS }));
  return {
    frames,
    stages: [
      { name: 'route', route: { nextHops, routes: routes.map(({ prefix, hop }) => ({ prefix, via: `hop${hop}` })) } },
    ],
    vpp: [
      'set interface ip address memif1/0 192.0.2.1/24',
      ...macs.map((mac, hop) => `set ip neighbor memif1/0 192.0.2.${10 + hop} ${mac} static`),
      ...routes.map(({ prefix, hop }) => `ip route add ${withLength(prefix)} via 192.0.2.${10 + hop} memif1/0`),
    ],
    expected: frames.map(forwarded),
    unwrap: (frame) => (frame.toString('hex', 0, 5) === '0200000001' ? frame.subarray(IP) : frame),
  };
}

function withLength(prefix = '0.0.0.0/0'): string {
  return prefix.includes('/') ? prefix : `${prefix}/32`;
}

/** The routed frames match no rule and are allowed by default. One more frame for each deny rule must not come back. */
function routeAndAcl(): Workload {
  const routed = route();
  const { rules, flows } = firewall(RULES);
  // The destination has a route, so nothing but the rule can drop the frame.
  const destination = internetRoutes(1).flows[0]?.destination ?? '';
  const denied = flows
    .filter((_, index) => rules[index]?.action === 'deny')
    .map(({ source }) => ipv4Frame({ ...numberedFlow(0), source, destination }));
  // A rule of VPP's has one range of ports.
  const simple = rules.map((rule) => ({ ...rule, destinationPorts: rule.destinationPorts?.slice(0, 1) }));
  const inVpp = simple.map(({ action, source, destination: to, protocol, destinationPorts }) => {
    const ports = destinationPorts ? ` proto ${protocol === 'tcp' ? 6 : 17} dport ${String(destinationPorts)}` : '';
    return `${action === 'deny' ? 'deny' : 'permit'} src ${withLength(source)} dst ${withLength(to)}${ports}`;
  });
  return {
    ...routed,
    frames: [...routed.frames, ...denied],
    stages: [{ name: 'acl', acl: { rules: simple, default: 'allow' } }, ...routed.stages],
    vpp: [
      ...routed.vpp,
      `set acl-plugin acl ${[...inVpp, 'permit src 0.0.0.0/0 dst 0.0.0.0/0'].join(', ')}`,
      'set acl-plugin interface memif1/0 input acl 0',
    ],
  };
}

/** VPP routes a packet into its tunnel and evpipe does not, so the TTL and the checksum are left out. */
const withoutTtl = (packet: Buffer): Buffer => Buffer.concat([packet.subarray(0, 8), packet.subarray(12)]);

/** Decrypts with OpenSSL, and throws unless the frame is authentic. */
function decrypt(frame: Buffer): Buffer {
  const esp = frame.subarray(TRANSPORT);
  const nonce = Buffer.concat([KEY.subarray(16), esp.subarray(8, 16)]);
  const cipher = createDecipheriv('aes-128-gcm', KEY.subarray(0, 16), nonce);
  cipher.setAAD(esp.subarray(0, 8)).setAuthTag(esp.subarray(-16));
  const plain = Buffer.concat([cipher.update(esp.subarray(16, -16)), cipher.final()]);
  return withoutTtl(plain.subarray(0, plain.readUInt16BE(2)));
}

function encrypt(size: number): Workload {
  const frames = flowsOf(size);
  const key = `esp crypto-alg aes-gcm-128 crypto-key ${KEY.toString('hex', 0, 16)} salt 0x${KEY.toString('hex', 16)}`;
  return {
    frames,
    stages: [{ name: 'esp', esp: { encrypt: { ...association, ...TUNNEL } } }],
    ...withSecret,
    vpp: [
      `set interface ip address memif1/0 ${TUNNEL.source}/24`,
      `set ip neighbor memif1/0 ${TUNNEL.destination} 02:00:00:00:00:01 static`,
      `ipsec sa add 1 spi ${SPI} ${key} tunnel src ${TUNNEL.source} dst ${TUNNEL.destination}`,
      `ipsec sa add 2 spi ${SPI + 1} ${key} inbound tunnel src ${TUNNEL.destination} dst ${TUNNEL.source}`,
      'ipsec itf create instance 0',
      'ipsec tunnel protect ipsec0 sa-out 1 sa-in 2',
      'set interface unnumbered ipsec0 use memif1/0',
      'set interface state ipsec0 up',
      `ip route add ${numberedFlow(0).destination}/32 via ipsec0`,
    ],
    expected: frames.map((frame) => withoutTtl(frame.subarray(IP))),
    unwrap: decrypt,
  };
}

export const workloads = {
  bare,
  route,
  routeAndAcl,
  encryptSmall: () => encrypt(64),
  encryptLarge: () => encrypt(1424),
} satisfies Record<string, () => Workload>;
