/** Parses DPDK's device info and xstats, which libevpipe returns as lines of text. */
import type { SchedulerInfo } from '../../../model/agent-status.ts';
import type { Interface } from './interfaces.ts';
import { native } from '../ffi/native.ts';

export interface SchedulerStatistic {
  scope: string;
  id: string;
  name: string;
  value: number;
}

function rowsOf(text: string): string[][] {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split(' '));
}

export function readSchedulerInfo(): SchedulerInfo {
  const info: SchedulerInfo = { driver: '', dpdkVersion: native().dpdkVersion(), capabilities: [], limits: {} };
  for (const [what, name = '', value] of rowsOf(native().deviceInfo())) {
    if (what === 'driver') info.driver = name;
    else if (what === 'capability') info.capabilities.push(name);
    else info.limits[name] = Number(value);
  }
  return info;
}

export function readSchedulerStatistics(): SchedulerStatistic[] {
  return rowsOf(native().deviceStatistics()).map(([scope = '', id = '', name = '', value]) => ({
    scope,
    id,
    // The scope and the id already carry this prefix.
    name: name.replace(/^(dev|(port|qid)_\d+)_/, ''),
    value: Number(value),
  }));
}

export function readInterfaceStatistics({ pointer }: Interface): [string, number][] {
  return rowsOf(native().interfaceStatistics(pointer)).map((row) => [row.slice(0, -1).join('_'), Number(row.at(-1))]);
}
