/** The types of a stage in TypeScript. Import them with `import type`. docs/plugins.md explains them. */

/**
 * The packet whose turn it is. One object stands for each packet in turn, so keep neither it nor its bytes.
 * Offsets count from the Ethernet header. Numbers are in network byte order.
 */
export interface Packet {
  /** How many bytes the first buffer holds: all of them, unless the frame is longer than 2048. */
  readonly length: number;
  readonly frameLength: number;

  /** 0 if the frame is not IP or its IP headers are damaged, and then the next four are 0 or false too. */
  readonly ipVersion: 0 | 4 | 6;
  /** What follows all extension headers: 6 for TCP, 17 for UDP. */
  readonly protocol: number;
  readonly isFragment: boolean;
  /** Where the IP header starts, after any VLAN tags and MPLS labels. */
  readonly network: number;
  /** Where the transport header starts. 0 in any fragment but the first. The bytes there may be too few. */
  readonly transport: number;

  /** These six allocate nothing, and throw a RangeError beyond `length`. */
  getUint8(offset: number): number;
  getUint16(offset: number): number;
  getUint32(offset: number): number;
  setUint8(offset: number, value: number): void;
  setUint16(offset: number, value: number): void;
  setUint32(offset: number, value: number): void;
  /** Views of the frame's own bytes, one for each buffer. They copy nothing, and may be written to. */
  buffers(): [Uint8Array, ...Uint8Array[]];

  /**
   * Takes bytes off the frame's front. It does nothing, and gives false, unless `length` is more than that.
   * `network` and `transport` follow their headers, and a frame that has lost its IP header counts as not IP.
   */
  strip(bytes: number): boolean;
  /** Adds bytes at the front, all of which you must write. It does nothing, and gives false, if there is no room. */
  prepend(bytes: number): boolean;
  /** Reads the headers anew from the frame's start. Call it after you have changed which headers the frame has. */
  findHeaders(): void;

  /** `reason` is one of `dropReasons`; any other counts as badVerdict. A packet with no verdict passes on. */
  drop(reason: string): void;
  /** `way` is one of `ways`, likewise. The Pipeline says where each leads. Where it does not, the packet passes on. */
  send(way: string): void;
}

/** Go through it once, with `for (const packet of burst)`. A second loop throws, as does a packet after its turn. */
export interface Burst extends Iterable<Packet> {
  /** `counter` is one of `counters`, and `amount` a whole number from 0 up: 1 if absent. */
  count(counter: string, amount?: number): void;
}

/** The module's default export. It has no other keys, and needs only `process`. All but `process` may be async. */
export interface Stage<Settings = object, Shared = Settings, State = Shared> {
  /** The keys of the stage's `config`, with their defaults. evpipe refuses other keys, and values of another type. */
  settings?: Settings;
  counters?: string[];
  dropReasons?: string[];
  ways?: string[];

  /**
   * Runs once, and throws to refuse the settings. Each worker gets a structured clone of the result, or of the
   * settings if there is none, so only a SharedArrayBuffer in it is really shared.
   */
  start?(settings: Settings, setup: { workers: number }): Shared | Promise<Shared>;
  /** Gives one worker's own state. In an atomic stage, all packets of a flow come to the same worker. */
  startWorker?(shared: Shared, worker: number): State | Promise<State>;
  /**
   * An exception drops the packet whose turn it is. If that, `return` or `break` ends the loop early, `process` is
   * called again with the rest. If it never starts the loop, all packets pass.
   */
  process(state: State, burst: Burst): void;
  stopWorker?(state: State): void | Promise<void>;
  stop?(shared: Shared): void | Promise<void>;
}
