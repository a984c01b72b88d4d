import { dropReasons, enumeration, struct } from '../../abi/declare.ts';

export const drop = dropReasons('meter_drop', ['exceeded']);

export const counter = enumeration('meter_counter', ['conformed', 'exceeded', 'notIp', 'tableFull']);

/** A token is a byte or a packet. */
export const rate = struct('meter_rate', {
  burst_tokens: 'uint64_t',
  period_ns: 'uint64_t',
  tokens_per_period: 'uint64_t',
});

/** An edited meter keeps the old token buckets only if these settings are unchanged. */
export const shape = struct('meter_shape', {
  /** With 0, all traffic shares one bucket. */
  max_flows: 'uint32_t',
  /** An enum evpipe_flow_key. */
  flow_key: 'uint32_t',
  counts_bytes: 'bool',
  /** Time comes from the packets' capture timestamps, and not from the clock. */
  is_replay: 'bool',
});

export const settings = struct('meter_settings', {
  rate,
  shape,
  /** Packets above the rate get this DSCP, and are not dropped. */
  remarks: 'bool',
  dscp: 'uint8_t',
});
