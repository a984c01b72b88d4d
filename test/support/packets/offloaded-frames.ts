/** Builds frames with checksum and segmentation offload. */
import { frame, protocols, type Frame } from './frames.ts';

/** The kernel's `struct virtio_net_hdr`: the work that a sender offloads to the NIC. */
export interface Offload {
  checksumStart: number;
  checksumOffset: number;
  segments?: { type: 'tcp4' | 'udp'; bytes: number };
}

export interface Injection {
  frame: Buffer;
  offload?: Offload;
  times?: number;
}

/** A frame as a kernel hands it to a NIC: its checksum field holds only the sum of the pseudo-header. */
export function offloadedFrame(
  spec: Frame & { protocol: 'tcp' | 'udp'; payload: Buffer | string },
  segmentBytes?: number,
) {
  const bytes = frame(spec);
  const [headerBytes, checksumOffset] = spec.protocol === 'tcp' ? [20, 16] : [8, 6];
  const checksumStart = bytes.length - spec.payload.length - headerBytes;
  let total = protocols[spec.protocol] + bytes.length - checksumStart;
  const addressBytes = spec.source?.includes(':') ? 32 : 8;
  for (let at = checksumStart - addressBytes; at < checksumStart; at += 2) total += bytes.readUInt16BE(at);
  bytes.writeUInt16BE(total % 0xffff, checksumStart + checksumOffset);
  const segments = segmentBytes ? { type: spec.protocol === 'tcp' ? 'tcp4' : 'udp', bytes: segmentBytes } : undefined;
  return { frame: bytes, offload: { checksumStart, checksumOffset, segments } } as Injection;
}

/** Wraps an offloaded frame in a tunnel's headers. */
export function tunnelled(
  { frame: inner, offload }: Injection,
  outer: Frame,
  tunnelHeader: string,
  from = 0,
): Injection {
  const bytes = frame({ ...outer, payload: Buffer.concat([Buffer.from(tunnelHeader, 'hex'), inner.subarray(from)]) });
  return {
    frame: bytes,
    offload: { ...offload!, checksumStart: offload!.checksumStart + bytes.length - inner.length },
  };
}
