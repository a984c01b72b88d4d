import koffi, { type LibraryHandle } from 'koffi';
import { messageOf } from '../../../service/errors.ts';
import { structs, type Struct } from './abi.ts';
import { DataplaneError } from '../errors.ts';
import { findLibrary } from './library.ts';

type Pointer<To extends string> = bigint & { readonly to: To };
export type InterfacePointer = Pointer<'interface'>;
export type KindPointer = Pointer<'kind'>;
export type StagePointer = Pointer<'stage'>;
export type SnifferPointer = Pointer<'sniffer'>;
export type GraphPointer = Pointer<'graph'>;
type Flows = [traffic: Struct<'evpipe_traffic'>, addresses: Buffer, shares: Uint32Array | null];
type Bytes = [bytes: Buffer, count: number];

/** evpipe.h, where each is described. Those that can fail throw a DataplaneError. */
export interface Native {
  start(count: number, args: string[], packetBuffers: number): void;
  dpdkVersion(): string;
  allowedCpus(cpus: Uint32Array, most: number): number;
  mayUseHugepages(): boolean;
  takeLog(): string;
  buffersInUse(): number;
  heapInUse(): number;
  tablesInUse(): number;
  layout(): string;

  openPcap(read: string | null, write: string | null, loop: boolean): InterfacePointer;
  openAfPacket(device: string): InterfacePointer;
  openAfXdp(device: string): InterfacePointer;
  openMemif(socket: string, id: number, isServer: boolean): InterfacePointer;
  openDiscard(): InterfacePointer;
  openVdev(name: string, args: string, receiveQueues: number, mtu: number): InterfacePointer;
  openPci(address: string, mtu: number): InterfacePointer;
  openTap(device: string, mtu: number, persistent: boolean): InterfacePointer;
  openUdpGenerator(...args: [...Flows, sizes: Uint16Array, count: number]): InterfacePointer;
  openTcpGenerator(...args: [...Flows, ...request: Bytes, ...reply: Bytes, exchanges: number]): InterfacePointer;
  generatorHalt(it: InterfacePointer): void;
  generatorCounts(it: InterfacePointer, counts: BigUint64Array): void;
  generatorLatency(it: InterfacePointer, share: number): number;
  requireKernelDevice(device: string): void;
  interfaceSetMtu(it: InterfacePointer, mtu: number): void;
  interfaceCheckLink(it: InterfacePointer): string | null;
  interfaceEnded(it: InterfacePointer): boolean;
  interfaceFailure(it: InterfacePointer): string | null;
  interfaceWarning(it: InterfacePointer): string | null;
  interfaceLosses(it: InterfacePointer, byReason: BigUint64Array): void;
  interfaceStatistics(it: InterfacePointer): string;
  interfaceClose(it: InterfacePointer): void;

  kindFind(name: string): KindPointer;
  kindLoad(...sharedObject: Bytes): KindPointer;
  kindDescribe(kind: KindPointer, text: Buffer, room: number): number;
  kindUnload(kind: KindPointer): void;
  stageCreate(
    kind: KindPointer,
    shape: Struct<'evpipe_stage_shape'>,
    settings: Buffer,
    bytes: number,
    previous: StagePointer | null,
    copiesTo: InterfacePointer | null,
  ): StagePointer;
  stageControl(stage: StagePointer, request: number, data: Buffer | null, bytes: number): number;
  stageCounters(stage: StagePointer, counters: BigUint64Array): void;
  stageDestroy(stage: StagePointer, counters: BigUint64Array): void;

  snifferCreate(filter: Buffer, bytes: number, snapLength: number, mostPackets: number): SnifferPointer;
  snifferRead(sniffer: SnifferPointer, records: Buffer, room: number): number;
  snifferCounts(sniffer: SnifferPointer, readAndMissed: BigUint64Array): void;
  snifferDestroy(sniffer: SnifferPointer): void;

  deviceOpen(settings: Struct<'evpipe_device'>): void;
  deviceInfo(): string;
  deviceStatistics(): string;
  deviceDump(): string;

  graphCreate(counters: number): GraphPointer;
  graphAddSource(graph: GraphPointer, source: InterfacePointer, counters: number): number;
  graphAddPipeline(graph: GraphPointer, counters: number): number;
  graphAddIngress(graph: GraphPointer, entry: Struct<'evpipe_ingress'>, match: Buffer, bytes: number): number;
  graphAddEgress(graph: GraphPointer, egress: InterfacePointer, counters: number): number;
  graphAddHop(graph: GraphPointer, hop: Struct<'evpipe_hop'>, next: Struct<'evpipe_edge'> | null): number;
  graphAddSlot(graph: GraphPointer, slot: Struct<'evpipe_slot'>): number;
  graphAddExit(graph: GraphPointer, way: Struct<'evpipe_edge'>): number;
  graphAddPort(graph: GraphPointer, worker: number, queues: Uint8Array, count: number): number;
  graphAddScriptPort(graph: GraphPointer, hopQueue: number, queue: number): number;
  graphSetPipeline(graph: GraphPointer, pipeline: number, pace: Struct<'evpipe_pipeline_settings'>): void;
  graphSetBacklog(graph: GraphPointer, ingress: number, packets: number): void;
  graphSetStage(graph: GraphPointer, index: number, stage: StagePointer): void;
  graphSetSniffer(graph: GraphPointer, slot: number, sniffer: SnifferPointer | null): void;
  graphStart(graph: GraphPointer): void;
  graphDrain(graph: GraphPointer, waitMs: number): boolean;
  graphDestroy(graph: GraphPointer): void;
  graphCounters(graph: GraphPointer, counters: BigUint64Array): void;
  graphProgress(graph: GraphPointer, worker: number, progress: Struct<'evpipe_worker_progress'>): void;
  graphSpan(graph: GraphPointer, firstAndLast: BigUint64Array): void;
}

/** The result's type, then the arguments'. An `int` below 0 and a NULL `void *` are failures. */
const signatures: Record<keyof Native, [string, string]> = {
  start: ['int', 'int, const char **, uint32_t'],
  dpdkVersion: ['const char *', ''],
  allowedCpus: ['int', 'void *, int'],
  mayUseHugepages: ['bool', ''],
  takeLog: ['const char *', ''],
  buffersInUse: ['uint32_t', ''],
  heapInUse: ['uint64_t', ''],
  tablesInUse: ['uint64_t', ''],
  layout: ['const char *', ''],

  openPcap: ['void *', 'const char *, const char *, bool'],
  openAfPacket: ['void *', 'const char *'],
  openAfXdp: ['void *', 'const char *'],
  openMemif: ['void *', 'const char *, uint32_t, bool'],
  openDiscard: ['void *', ''],
  openVdev: ['void *', 'const char *, const char *, uint16_t, uint16_t'],
  openPci: ['void *', 'const char *, uint16_t'],
  openTap: ['void *', 'const char *, uint16_t, bool'],
  openUdpGenerator: ['void *', 'const evpipe_traffic *, void *, void *, void *, uint32_t'],
  openTcpGenerator: ['void *', 'const evpipe_traffic *, void *, void *, void *, uint32_t, void *, uint32_t, uint32_t'],
  generatorHalt: ['void', 'void *'],
  generatorCounts: ['void', 'void *, void *'],
  generatorLatency: ['uint64_t', 'void *, double'],
  requireKernelDevice: ['int', 'const char *'],
  interfaceSetMtu: ['void', 'void *, uint32_t'],
  interfaceCheckLink: ['const char *', 'void *'],
  interfaceEnded: ['bool', 'void *'],
  interfaceFailure: ['const char *', 'void *'],
  interfaceWarning: ['const char *', 'void *'],
  interfaceLosses: ['void', 'void *, void *'],
  interfaceStatistics: ['const char *', 'void *'],
  interfaceClose: ['void', 'void *'],

  kindFind: ['void *', 'const char *'],
  kindLoad: ['void *', 'const void *, size_t'],
  kindDescribe: ['int', 'void *, void *, size_t'],
  kindUnload: ['void', 'void *'],
  stageCreate: ['void *', 'void *, const evpipe_stage_shape *, const void *, size_t, void *, void *'],
  stageControl: ['int', 'void *, uint32_t, void *, size_t'],
  stageCounters: ['void', 'void *, void *'],
  stageDestroy: ['void', 'void *, void *'],

  snifferCreate: ['void *', 'const void *, size_t, uint32_t, uint64_t'],
  snifferRead: ['uint32_t', 'void *, void *, uint32_t'],
  snifferCounts: ['void', 'void *, void *'],
  snifferDestroy: ['void', 'void *'],

  deviceOpen: ['int', 'const evpipe_device *'],
  deviceInfo: ['const char *', ''],
  deviceStatistics: ['const char *', ''],
  deviceDump: ['const char *', ''],

  graphCreate: ['void *', 'uint32_t'],
  graphAddSource: ['int', 'void *, void *, uint32_t'],
  graphAddPipeline: ['int', 'void *, uint32_t'],
  graphAddIngress: ['int', 'void *, const evpipe_ingress *, const void *, size_t'],
  graphAddEgress: ['int', 'void *, void *, uint32_t'],
  graphAddHop: ['int', 'void *, const evpipe_hop *, const evpipe_edge *'],
  graphAddSlot: ['int', 'void *, const evpipe_slot *'],
  graphAddExit: ['int', 'void *, const evpipe_edge *'],
  graphAddPort: ['int', 'void *, uint32_t, const void *, uint32_t'],
  graphAddScriptPort: ['int', 'void *, uint32_t, uint32_t'],
  graphSetPipeline: ['void', 'void *, uint32_t, const evpipe_pipeline_settings *'],
  graphSetBacklog: ['void', 'void *, uint32_t, uint32_t'],
  graphSetStage: ['void', 'void *, uint32_t, void *'],
  graphSetSniffer: ['void', 'void *, uint32_t, void *'],
  graphStart: ['int', 'void *'],
  graphDrain: ['bool', 'void *, uint32_t'],
  graphDestroy: ['void', 'void *'],
  graphCounters: ['void', 'void *, void *'],
  graphProgress: ['void', 'void *, uint32_t, _Out_ evpipe_worker_progress *'],
  graphSpan: ['void', 'void *, void *'],
};

function load(): Native {
  const path = findLibrary();
  try {
    // Global, because DPDK's drivers and the stage kinds are found by name.
    return bind(koffi.load(path, { global: true }));
  } catch (error) {
    throw new DataplaneError(`cannot load ${path}: ${messageOf(error)}; delete it, and it is built anew`);
  }
}

function bind(library: LibraryHandle): Native {
  for (const [name, members] of Object.entries(structs)) koffi.struct(name, members);
  const lastError = library.func('const char *evpipe_error()') as () => string;

  const bound = Object.entries(signatures).map(([name, [result, parameters]]) => {
    const symbol = `evpipe_${name.replaceAll(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)}`;
    const call = library.func(`${result} ${symbol}(${parameters})`) as (...args: unknown[]) => unknown;
    const checked = (...args: unknown[]): unknown => {
      const value = call(...args);
      if (result === 'int' ? Number(value) < 0 : result === 'void *' && !value) throw new DataplaneError(lastError());
      return value;
    };
    return [name, checked];
  });
  return Object.fromEntries(bound) as Native;
}

let loaded: Native | undefined;

/** Loads the library on first use. */
export function native(): Native {
  return (loaded ??= load());
}
