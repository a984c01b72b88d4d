/** The formats that test/support/fuzz/fuzzed-stages.ts writes and the stage fuzzer reads. */
import { array, enumeration, struct, text } from '../../../dataplane/abi/declare.ts';

/** The tag by which the harness's generator recognises its packets. */
export const GENERATOR_TAG = 0x6d61726b;

/**
 * The header of each stage in the file `stages`. The settings follow it, and then the data of a control request that is
 * made before the first packet.
 */
export const stagePlan = struct('fuzzed_stage_plan', {
  kind: text(16),
  counters: 'uint32_t',
  shards: 'uint32_t',
  flow_key: 'uint32_t',
  drop_reasons: 'uint32_t',
  exits: 'uint32_t',
  settings_bytes: 'uint32_t',
  request: 'uint32_t',
  request_bytes: 'uint32_t',
});

/** The numbers of the bits in an input's `flags`. The bits above these give the number of further packets. */
export const inputFlag = enumeration('input_flag', ['atEnd', 'captured', 'offloaded', 'fullBurst', 'forgeriesPass']);

/** Each input begins with this header, which says how to build a burst from the frame that follows. */
export const inputHeader = struct('input_header', {
  /** Indexes into the fuzzed stages, counted from 1. Any other number selects no stage. */
  stages: array('uint8_t', 3),
  flags: 'uint8_t',
  /** The offset of the byte in which the packets of the burst differ. */
  varied_at: 'uint8_t',
  /** The frame is followed by this many blocks of 256 zeros, so that short inputs can make long mbuf chains. */
  padding: 'uint8_t',
  /** Imitates a stage that strips headers, which leaves the first segment partly filled. With 0, the segment is full. */
  first_buffer_bytes: 'uint16_t',
  captured_at_ns: 'uint64_t',
  uncaptured_bytes: 'uint32_t',
  /** The bytes of a struct virtio_net_hdr. */
  offload: array('uint16_t', 5),
});
