import koffi, { type LibraryHandle, type TypeObject } from 'koffi';
import { messageOf } from '../../../service/errors.ts';
import * as abi from '../../abi/core.ts';
import { declarations, type Struct, type StructValue } from '../../abi/declare.ts';
import { DataplaneError } from '../errors.ts';
import { findLibrary } from './library.ts';

type Pointer<To extends string> = bigint & { readonly to: To };
export type InterfacePointer = Pointer<'interface'>;
export type KindPointer = Pointer<'kind'>;
export type StagePointer = Pointer<'stage'>;
export type SnifferPointer = Pointer<'sniffer'>;
export type GraphPointer = Pointer<'graph'>;
type Bytes = [bytes: Buffer, count: number];

/** The functions of evpipe.h, which describes them. A function that fails throws a DataplaneError. */
export interface Native {
  start(count: number, args: string[], packetBuffers: number): void;
  dpdkVersion(): string;
  mayUseHugepages(): boolean;
  takeLog(): string;
  buffersInUse(): number;
  heapInUse(): number;
  tablesInUse(): number;

  interfaceOpen(kind: string, settings: Buffer, bytes: number, receives: boolean, transmits: boolean): InterfacePointer;
  interfaceControl(it: InterfacePointer, request: number, data: Buffer | null, bytes: number): number;
  requireKernelDevice(device: string): void;
  interfaceSetMtu(it: InterfacePointer, mtu: number): void;
  interfaceCheckLink(it: InterfacePointer): string | null;
  interfaceEnded(it: InterfacePointer): boolean;
  interfaceFailure(it: InterfacePointer): string | null;
  interfaceWarning(it: InterfacePointer): string | null;
  interfaceLosses(it: InterfacePointer, byReason: BigUint64Array): void;
  interfaceAllocationFailures(it: InterfacePointer): number;
  interfaceStatistics(it: InterfacePointer): string;
  interfaceClose(it: InterfacePointer): void;

  kindFind(name: string): KindPointer;
  kindLoad(...sharedObject: Bytes): KindPointer;
  kindDescribe(kind: KindPointer, text: Buffer, room: number): number;
  kindUnload(kind: KindPointer): void;
  stageCreate(
    kind: KindPointer,
    shape: StructValue<typeof abi.stageShape>,
    settings: Buffer,
    bytes: number,
    previous: StagePointer | null,
    copiesTo: InterfacePointer | null,
  ): StagePointer;
  stageSetBudget(stage: StagePointer, buffers: number): void;
  stageHasFlush(stage: StagePointer): boolean;
  stageControl(stage: StagePointer, request: number, data: Buffer | null, bytes: number): number;
  stageCounters(stage: StagePointer, counters: BigUint64Array): void;
  stageDestroy(stage: StagePointer, counters: BigUint64Array): void;

  snifferCreate(filter: Buffer, bytes: number, snapLength: number, maxPackets: number): SnifferPointer;
  snifferRead(sniffer: SnifferPointer, records: Buffer, room: number): number;
  snifferCounts(sniffer: SnifferPointer, readAndMissed: BigUint64Array): void;
  snifferDestroy(sniffer: SnifferPointer): void;

  deviceOpen(device: StructValue<typeof abi.device>, scheduler: string, ...settings: Bytes): void;
  deviceInfo(): string;
  deviceStatistics(): string;
  deviceDump(): string;

  schedulerSetState(state: number): void;
  schedulerWaitUntilEmpty(waitUs: number): boolean;
  schedulerStop(): void;
  schedulerStart(queues: Buffer, queueCount: number, ports: Buffer, portCount: number): void;

  threadsStart(): void;
  threadsStop(): void;
  gracePeriodStart(): number;
  gracePeriodWait(token: number, waitUs: number): boolean;
  workerProgress(worker: number, progress: StructValue<typeof abi.workerProgress>): void;
  cyclesPerSecond(): number;
  trafficSeconds(): number;
  sourceAdd(source: InterfacePointer, firstWorker: number, workerCount: number): number;
  sourceCounters(source: number, counters: BigUint64Array): void;
  dispatch(graphs: BigUint64Array, count: number, receivingCount: number, polledSources: number): void;

  graphCreate(shape: StructValue<typeof abi.graphShape>): GraphPointer;
  graphAddIngress(graph: GraphPointer, entry: StructValue<typeof abi.ingress>, match: Buffer, bytes: number): number;
  graphAddEgress(graph: GraphPointer, egress: InterfacePointer, counters: number): number;
  graphAddHop(graph: GraphPointer, hop: StructValue<typeof abi.hop>, next: StructValue<typeof abi.edge> | null): number;
  graphAddSlot(graph: GraphPointer, slot: StructValue<typeof abi.slot>, stage: StagePointer): number;
  graphAddExit(graph: GraphPointer, edge: StructValue<typeof abi.edge>): number;
  graphAddScriptPort(graph: GraphPointer): number;
  graphSetPipeline(graph: GraphPointer, settings: StructValue<typeof abi.pipelineSettings>): void;
  graphSetBacklog(graph: GraphPointer, ingress: number, buffers: number): void;
  graphSetStage(graph: GraphPointer, slot: number, stage: StagePointer): void;
  graphSetSniffer(graph: GraphPointer, slot: number, sniffer: SnifferPointer | null): void;
  graphAttach(graph: GraphPointer, firstQueue: number, scriptPorts: Uint8Array): void;
  graphDetach(graph: GraphPointer): void;
  graphSetPhase(graph: GraphPointer, phase: number): void;
  graphWaitUntilEmpty(graph: GraphPointer, waitUs: number): boolean;
  graphFlush(graph: GraphPointer, slot: number): void;
  graphCounters(graph: GraphPointer, counters: BigUint64Array): void;
  graphDestroy(graph: GraphPointer): void;
}

type ParameterType = string | TypeObject | ReturnType<typeof koffi.out>;

const input = ({ type }: Struct): ParameterType => koffi.pointer(type);
const output = ({ type }: Struct): ParameterType => koffi.out(koffi.pointer(type));

/** Each function's result type, and then its parameter types. A negative `int` or a NULL `void *` is a failure. */
const signatures: Record<keyof Native, [string, ...ParameterType[]]> = {
  start: ['int', 'int', 'const char **', 'uint32_t'],
  dpdkVersion: ['const char *'],
  mayUseHugepages: ['bool'],
  takeLog: ['const char *'],
  buffersInUse: ['uint32_t'],
  heapInUse: ['uint64_t'],
  tablesInUse: ['uint64_t'],

  interfaceOpen: ['void *', 'const char *', 'const void *', 'size_t', 'bool', 'bool'],
  interfaceControl: ['int', 'void *', 'uint32_t', 'void *', 'size_t'],
  requireKernelDevice: ['int', 'const char *'],
  interfaceSetMtu: ['void', 'void *', 'uint32_t'],
  interfaceCheckLink: ['const char *', 'void *'],
  interfaceEnded: ['bool', 'void *'],
  interfaceFailure: ['const char *', 'void *'],
  interfaceWarning: ['const char *', 'void *'],
  interfaceLosses: ['void', 'void *', 'void *'],
  interfaceAllocationFailures: ['uint64_t', 'void *'],
  interfaceStatistics: ['const char *', 'void *'],
  interfaceClose: ['void', 'void *'],

  kindFind: ['void *', 'const char *'],
  kindLoad: ['void *', 'const void *', 'size_t'],
  kindDescribe: ['int', 'void *', 'void *', 'size_t'],
  kindUnload: ['void', 'void *'],
  stageCreate: ['void *', 'void *', input(abi.stageShape), 'const void *', 'size_t', 'void *', 'void *'],
  stageSetBudget: ['void', 'void *', 'uint32_t'],
  stageHasFlush: ['bool', 'void *'],
  stageControl: ['int', 'void *', 'uint32_t', 'void *', 'size_t'],
  stageCounters: ['void', 'void *', 'void *'],
  stageDestroy: ['void', 'void *', 'void *'],

  snifferCreate: ['void *', 'const void *', 'size_t', 'uint32_t', 'uint64_t'],
  snifferRead: ['uint32_t', 'void *', 'void *', 'uint32_t'],
  snifferCounts: ['void', 'void *', 'void *'],
  snifferDestroy: ['void', 'void *'],

  deviceOpen: ['int', input(abi.device), 'const char *', 'const void *', 'size_t'],
  deviceInfo: ['const char *'],
  deviceStatistics: ['const char *'],
  deviceDump: ['const char *'],

  schedulerSetState: ['void', 'uint32_t'],
  schedulerWaitUntilEmpty: ['bool', 'uint32_t'],
  schedulerStop: ['void'],
  schedulerStart: ['int', 'const void *', 'uint32_t', 'const void *', 'uint32_t'],

  threadsStart: ['int'],
  threadsStop: ['void'],
  gracePeriodStart: ['uint64_t'],
  gracePeriodWait: ['bool', 'uint64_t', 'uint32_t'],
  workerProgress: ['void', 'uint32_t', output(abi.workerProgress)],
  cyclesPerSecond: ['double'],
  trafficSeconds: ['double'],
  sourceAdd: ['int', 'void *', 'uint32_t', 'uint32_t'],
  sourceCounters: ['void', 'uint32_t', 'void *'],
  dispatch: ['void', 'const void *', 'uint32_t', 'uint32_t', 'uint32_t'],

  graphCreate: ['void *', input(abi.graphShape)],
  graphAddIngress: ['int', 'void *', input(abi.ingress), 'const void *', 'size_t'],
  graphAddEgress: ['int', 'void *', 'void *', 'uint32_t'],
  graphAddHop: ['int', 'void *', input(abi.hop), input(abi.edge)],
  graphAddSlot: ['int', 'void *', input(abi.slot), 'void *'],
  graphAddExit: ['int', 'void *', input(abi.edge)],
  graphAddScriptPort: ['int', 'void *'],
  graphSetPipeline: ['void', 'void *', input(abi.pipelineSettings)],
  graphSetBacklog: ['void', 'void *', 'uint32_t', 'uint32_t'],
  graphSetStage: ['void', 'void *', 'uint32_t', 'void *'],
  graphSetSniffer: ['void', 'void *', 'uint32_t', 'void *'],
  graphAttach: ['void', 'void *', 'uint32_t', 'const void *'],
  graphDetach: ['void', 'void *'],
  graphSetPhase: ['void', 'void *', 'uint32_t'],
  graphWaitUntilEmpty: ['bool', 'void *', 'uint32_t'],
  graphFlush: ['void', 'void *', 'uint32_t'],
  graphCounters: ['void', 'void *', 'void *'],
  graphDestroy: ['void', 'void *'],
};

/** Returns the name of a struct or enum that the library was built with another version of. */
function findStaleDeclaration(library: LibraryHandle): string | undefined {
  return declarations.find(({ name, fingerprint }) => {
    try {
      return koffi.decode(library.symbol(`evpipe_abi_${name}`), 'uint32_t') !== fingerprint;
    } catch {
      // No C file of the library includes this declaration.
      return false;
    }
  })?.name;
}

function load(): Native {
  const path = findLibrary();
  let library: LibraryHandle;
  let bound: Native;
  try {
    // The symbols must be global, because DPDK's drivers and our kinds are looked up by name.
    library = koffi.load(path, { global: true });
    bound = bind(library);
  } catch (error) {
    throw new DataplaneError(`cannot load ${path}: ${messageOf(error)}; delete the file, and it will be built again`);
  }
  const stale = findStaleDeclaration(library);
  if (stale === undefined) return bound;
  throw new DataplaneError(`${path} was built with another version of ${stale}: run \`npm run generate\` and \`make\``);
}

function bind(library: LibraryHandle): Native {
  const lastError = library.func('const char *evpipe_error()') as () => string;

  const bound = Object.entries(signatures).map(([name, [result, ...parameters]]) => {
    const symbol = `evpipe_${name.replaceAll(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)}`;
    const call = library.func(symbol, result, parameters) as (...args: unknown[]) => unknown;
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
