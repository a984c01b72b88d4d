import { enumeration, struct } from '../../abi/declare.ts';

/** The most packets that a script thread takes at once. */
export const SCRIPT_BURST = 512;

/** EVPIPE_BAD_VERDICT of the public header, which TypeScript cannot include. script.c asserts that they are equal. */
export const SCRIPT_BAD_VERDICT = 127;

/** The verdicts that every module has. The verdicts for the module's own drop reasons follow these. */
export const verdict = enumeration('script_verdict', [
  'pass',
  /** Drops a packet whose script thread is closed. */
  'hung',
  /** Drops the packet that the module was processing when it threw. */
  'exception',
]);

/** The drop reasons that come before a module's own. */
export const SCRIPT_DROP_REASONS: readonly string[] = verdict.members.slice(1);

export const settings = struct('script_settings', { threads: 'uint32_t' });

export const request = enumeration('script_request', [
  /** Fills in an array that has a struct script_addresses for each thread. */
  'readAddresses',
  /** Takes a struct script_thread_id. That thread's packets are dropped as hung until it is opened again. */
  'closeThread',
  /** Takes a struct script_thread_id. */
  'openThread',
]);

export const threadId = struct('script_thread_id', { index: 'uint32_t' });

/** The native memory that a script thread works on. */
export const addresses = struct('script_addresses', {
  /** The thread's struct thread_context. */
  context: 'uint64_t',
  /** The start of a range that covers the whole mbuf pool. */
  pool: 'uint64_t',
  pool_bytes: 'uint64_t',
});

/** Describes a packet to a script thread. TypeScript reads it through a Uint32Array, so every member has 32 bits. */
export const descriptor = struct('script_descriptor', {
  /** The offset of the packet's data in the pool. */
  start: 'uint32_t',
  /** The length of the first segment, or 0 if its data is outside the pool. */
  length: 'uint32_t',
  frame_length: 'uint32_t',
  /** The members from here to `transport` are those of struct evpipe_headers. packet.ts clears them as one range. */
  ip_version: 'uint32_t',
  protocol: 'uint32_t',
  is_fragment: 'uint32_t',
  network: 'uint32_t',
  transport: 'uint32_t',
  headroom: 'uint32_t',
});

/** Locates one segment of an mbuf chain in the pool. TypeScript reads it through a Uint32Array too. */
export const segment = struct('script_segment', { start: 'uint32_t', length: 'uint32_t' });
