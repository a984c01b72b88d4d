import { isClusterConfigured, withCluster, type ClusterOptions } from '../cluster/cluster.ts';
import { counted } from '../../service/plural.ts';
import { wrapWithMark, pageFor, printable, printableJson, type Page, type Style } from '../terminal.ts';
import type { Finding, Verdict } from './finding.ts';

export interface DoctorOptions extends ClusterOptions {
  host?: boolean;
  cluster?: boolean;
}

interface DoctorReport {
  subject: string;
  findings: Finding[];
}

const MARKS: Record<Verdict, [Style, string]> = {
  ok: ['green', '✓'],
  warn: ['yellow', '!'],
  fail: ['red', '✗'],
  unknown: ['dim', '?'],
};

function asText({ subject, findings }: DoctorReport, { paint, columns }: Page): string {
  const width = Math.max(...findings.map(({ check }) => check.length));
  const lines = findings.flatMap(({ check, verdict, found, mend: fix }, index) => {
    const room = columns - width - 4;
    const advice = fix === undefined ? [] : wrapWithMark('→', fix, room - 2).map((line) => `  ${paint('cyan', line)}`);
    const label = findings[index - 1]?.check === check ? '' : check;
    return [...wrapWithMark(paint(...MARKS[verdict]), found, room), ...advice].map(
      (line, row) => `  ${(row === 0 ? label : '').padEnd(width)}  ${line}`,
    );
  });
  const count = (verdict: Verdict): number => findings.filter((finding) => finding.verdict === verdict).length;
  const unchecked = count('unknown') > 0 ? `, ${count('unknown')} unchecked` : '';
  const summary = `${counted(count('fail'), 'error')}, ${counted(count('warn'), 'warning')}${unchecked}.`;
  return [paint('bold', printable(subject)), ...lines, '', paint('bold', summary), ''].join('\n');
}

async function runChecks(options: DoctorOptions): Promise<DoctorReport> {
  if (options.host || (!options.cluster && !isClusterConfigured())) {
    const { checkHost, thisHost } = await import('./host.ts');
    const subject = options.host ? 'This machine' : 'This machine, as no cluster is configured';
    return { subject, findings: checkHost(thisHost()) };
  }
  const { checkCluster } = await import('./cluster.ts');
  return withCluster(options, async (cluster) => ({
    subject: `The cluster at ${cluster.connection.server}, ${cluster.place}`,
    findings: await checkCluster(cluster),
  }));
}

export async function doctor(options: DoctorOptions): Promise<void> {
  const report = await runChecks(options);
  const { stdout } = process;
  stdout.write(options.output === 'json' ? printableJson(report) : asText(report, pageFor(stdout)));
  if (report.findings.some(({ verdict }) => verdict === 'fail')) process.exitCode = 1;
}
