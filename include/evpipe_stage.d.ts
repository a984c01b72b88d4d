/**
 * The types for evpipe stages that are written in TypeScript. Import them with `import type`. See docs/plugins.md for a
 * guide.
 */

/**
 * The current packet of the loop over a burst. The same object is reused for every packet, so do not keep the object or
 * its bytes after the iteration. Offsets count from the Ethernet header. Numbers are in network byte order.
 */
export interface Packet {
  /** The number of bytes in the first buffer. That is the whole frame, unless the frame is longer than 2048 bytes. */
  readonly length: number;
  /** The number of bytes in all of the frame's buffers. */
  readonly frameLength: number;

  /** 0 if the frame is not IP or its IP headers are malformed. The next four fields are then 0 or false too. */
  readonly ipVersion: 0 | 4 | 6;
  /** The IP protocol number after all extension headers, such as 6 for TCP or 17 for UDP. */
  readonly protocol: number;
  readonly isFragment: boolean;
  /** The offset of the IP header, after any VLAN tags and MPLS labels. */
  readonly network: number;
  /** The offset of the transport header, or 0 in any fragment but the first. That header may be truncated. */
  readonly transport: number;

  /** These six accessors allocate nothing. They throw a RangeError for an access beyond `length`. */
  getUint8(offset: number): number;
  getUint16(offset: number): number;
  getUint32(offset: number): number;
  setUint8(offset: number, value: number): void;
  setUint16(offset: number, value: number): void;
  setUint32(offset: number, value: number): void;
  /** Returns a view of each of the frame's buffers. The views are not copies, so writing to them changes the frame. */
  buffers(): [Uint8Array, ...Uint8Array[]];

  /**
   * Removes bytes from the front of the frame. Returns false, and changes nothing, unless `length` is greater than
   * `bytes`. `network` and `transport` are adjusted to match. A frame that loses its IP header counts as not IP.
   */
  strip(bytes: number): boolean;
  /**
   * Adds uninitialised bytes at the front of the frame, all of which you must write. Returns false, and changes
   * nothing, if the buffer has too little headroom.
   */
  prepend(bytes: number): boolean;
  /** Parses the headers again from the start of the frame. Call this after you have added or removed headers. */
  findHeaders(): void;

  /**
   * Drops the packet. `reason` must be one of `dropReasons`, or the drop counts as badVerdict. A packet that is neither
   * dropped nor sent passes on.
   */
  drop(reason: string): void;
  /**
   * Sends the packet to one of the stage's named outputs. `way` must be one of `ways`, or the packet is dropped as
   * badVerdict. The Pipeline says where each way leads. If the Pipeline does not mention the way, the packet passes on
   * as usual.
   */
  send(way: string): void;
}

/**
 * Iterate over a burst once, with `for (const packet of burst)`. A second loop throws, and so does using a packet after
 * its iteration.
 */
export interface Burst extends Iterable<Packet> {
  /** Adds `amount`, which is a non-negative integer and defaults to 1, to one of the stage's `counters`. */
  count(counter: string, amount?: number): void;
}

/**
 * The module's default export. Only `process` is required, and no keys other than these are allowed. Every hook but
 * `process` may be async.
 */
export interface Stage<Settings = object, Shared = Settings, State = Shared> {
  /** The keys of the stage's `config`, with their defaults. evpipe rejects other keys, and values of the wrong type. */
  settings?: Settings;
  counters?: string[];
  dropReasons?: string[];
  ways?: string[];

  /**
   * Runs once, and may throw to reject the settings. Each worker gets a structured clone of the result, or of the
   * settings if there is no result. Workers therefore share memory only through a SharedArrayBuffer.
   */
  start?(settings: Settings, setup: { workers: number }): Shared | Promise<Shared>;
  /** Returns one worker's own state. In an atomic stage, all packets of a flow go to the same worker. */
  startWorker?(shared: Shared, worker: number): State | Promise<State>;
  /**
   * Processes a burst. An exception drops the current packet. If an exception, `return` or `break` ends the loop early,
   * `process` is called again with the remaining packets. If `process` never starts the loop, all packets pass on.
   */
  process(state: State, burst: Burst): void;
  stopWorker?(state: State): void | Promise<void>;
  stop?(shared: Shared): void | Promise<void>;
}
