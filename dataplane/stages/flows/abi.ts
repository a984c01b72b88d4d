import * as api from '../../../crds/stages/flows.ts';
import { array, enumeration, struct } from '../../abi/declare.ts';

export const MAX_TOP_TALKERS = api.MAX_TOP_TALKERS;
/** The size of a flow in the table, which the planner budgets for. */
export const FLOW_BYTES = 128;

export const counter = enumeration('flows_counter', [
  'started',
  'ended',
  'untracked',
  'notIp',
  'exported',
  'exportFailed',
]);

export const settings = struct('flows_settings', {
  max_flows: 'uint32_t',
  /** The enum evpipe_flow_key that assigns packets to shards. */
  flow_key: 'uint32_t',
  idle_ms: 'uint32_t',
  active_ms: 'uint32_t',
  top_talkers: 'uint32_t',
  /** The stage has a collector, so it queues records for the agent to export. */
  exports: 'bool',
});

export const request = enumeration('flows_request', [
  /** Returns the number of flows in the table. */
  'countFlows',
  /** Fills an array of struct flow_record with each shard's largest flows, and returns their number. */
  'readTopTalkers',
  /** Moves queued records into an array of struct flow_record, and returns their number. */
  'takeRecords',
  /** Adds a struct flows_export_counts to the stage's counters. */
  'countExports',
  /** Returns 0 if a newer stage has taken the table over. Otherwise it ranks the top talkers again, and returns 1. */
  'prepareEnd',
  /** Ends flows while the queue has room for their records, and returns the number of flows that are left. */
  'endFlows',
]);

/** How many IPFIX records were sent, and how many could not be sent. */
export const exportCounts = struct('flows_export_counts', { sent: 'uint32_t', failed: 'uint32_t' });

/** One endpoint of a flow, and what that endpoint sent. */
export const endpoint = struct('flow_endpoint', {
  packets: 'uint64_t',
  bytes: 'uint64_t',
  /** An IPv4 address takes the first 4 bytes. */
  address: array('uint8_t', 16),
  port: 'uint16_t',
  tcp_flags: 'uint8_t',
});

export const record = struct('flow_record', {
  /** The sender of the first packet that the stage saw. */
  initiator: endpoint,
  responder: endpoint,
  first_unix_ms: 'uint64_t',
  last_unix_ms: 'uint64_t',
  ip_version: 'uint8_t',
  protocol: 'uint8_t',
  /** IPFIX's flowEndReason. */
  end_reason: 'uint8_t',
});
