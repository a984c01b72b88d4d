import { describe, expect, test } from 'vitest';
import { expressions } from '../../test/support/packets/filter-cases.ts';
import { externalFilters } from '../../test/support/packets/tcpdump.ts';
import { compileFilter } from './compile.ts';
import { pcapCompile } from './libpcap.ts';
import { validate } from './validate.ts';

const refusal = (expression: string) => {
  const compiled = compileFilter(expression);
  return compiled.ok ? 'accepted' : compiled.message;
};

describe("validation does not change an expression's meaning", () => {
  test.each([
    ...expressions,
    ...externalFilters(),
    'tcp[13]&2=2&&!(ip[0]-1>3)',
    'tcp port 80 or 443 or http',
    'port (ssh or domain)',
    'ip proto \\tcp',
    'icmp[icmptype]!=icmp-echo',
    'host ::1 or ::ffff:192.0.2.1 or fe80::',
    'net 10 or 172.16 or 192.168.0.0 mask 255.255.0.0',
    'ether host 0200.0000.0001 or 02-00-00-00-00-02 or 2:0:0:0:0:3',
    'ip[0xc:4]>>0x18=010',
    'geneve 5 and\n\ttcp',
    'pppoes and ip broadcast',
  ])('%s', (expression) => {
    const asWritten = pcapCompile(expression, { optimise: true });
    expect(asWritten).toBeInstanceOf(Array);
    expect(pcapCompile(validate(expression), { optimise: true })).toEqual(asWritten);
  });
});

// libpcap would find `localhost` and `loopback` even with no network, so these fail if a name reaches it.
test.each([
  'host localhost',
  'src localhost',
  'host \\localhost',
  'host 192.0.2.1 or localhost',
  'host 192.0.2.1 and (port 80) or localhost',
  'port 80 and host (192.0.2.1 or localhost)',
  'net loopback',
  'gateway localhost',
  'ether host localhost',
])('no name is resolved in "%s"', (expression) => {
  expect(refusal(expression)).toMatch(/"\\?(localhost|loopback)".*use an address/);
});

test.each([
  ['tcp prot 80', /"prot" is not a filter keyword/],
  ['tcp port', /syntax error/],
  ['port 70000', /70000/],
  ['port nosuchservice', /unknown port/],
  ['host 1:2:3', /neither an IPv6 address nor a MAC address/],
  ['ip[0] / 0 = 1', /division by zero/],
  ['tcp and udp', /rejects all packets/],
  ['inbound', /select by ingress interface/],
  ['tcp\0 or udp', /printable ASCII/],
  ['port\u00a080', /printable ASCII/],
])('the error says what is wrong with %j', (expression, message) => {
  expect(refusal(expression)).toMatch(message);
});

test('an expression may have 128 ports, and no more', () => {
  const ports = (count: number) => `port ${Array.from({ length: count }, (_, index) => index + 1).join(' or ')}`;
  expect(refusal(ports(128))).toBe('accepted');
  expect(refusal(ports(129))).toMatch(/more than 256 conditions/);
});
