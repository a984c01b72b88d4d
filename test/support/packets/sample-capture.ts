/** Synthetic traffic for the examples. Run as a program, this file writes the capture that its argument names. */
import { ethernetFrame, etherTypes, frame, type Frame } from './frames.ts';
import { writePcap } from './pcap.ts';

const SERVICES: Frame[] = [
  { protocol: 'tcp', destinationPort: 443 },
  { protocol: 'udp', destinationPort: 53 },
  { protocol: 'tcp', destinationPort: 443, source: '2001:db8::1' },
  { protocol: 'tcp', destinationPort: 80 },
  { protocol: 'udp', destinationPort: 53, source: '2001:db8::1' },
  { protocol: 'tcp', destinationPort: 22 },
  { protocol: 'tcp', destinationPort: 443, source: '192.0.2.9' },
  { protocol: 'udp', destinationPort: 443 },
  { protocol: 'udp', destinationPort: 123 },
];

/** Of every ten frames, four are web traffic, two are DNS, and one each is SSH, QUIC, NTP and ARP. All differ. */
export function sampleFrames(count = 10_000): Buffer[] {
  return Array.from({ length: count }, (_, index) => {
    const service = SERVICES[index % 10];
    const payload = `frame ${index}`.padEnd(32 + ((index * 37) % 1200), '.');
    if (!service) return ethernetFrame(etherTypes.arp, Buffer.from(payload.slice(0, 28)));
    return frame({ ...service, sourcePort: 40_000 + (index % 170), payload });
  });
}

if (import.meta.main) writePcap(process.argv[2], sampleFrames());
