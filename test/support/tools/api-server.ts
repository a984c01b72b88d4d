import { spawn } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { request as httpsRequest } from 'node:https';
import { createServer, type AddressInfo } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'yaml';

const CRD_FOLDER = join(import.meta.dirname, '../../../crds');
const CRDS = '/apis/apiextensions.k8s.io/v1/customresourcedefinitions';
const START_TIMEOUT_MS = 110_000;

export function findProgram(name: string) {
  const cache = join(process.env.EVPIPE_CACHE || join(homedir(), '.cache/evpipe'), 'bin');
  const folders = [...(process.env.PATH ?? '').split(delimiter), cache];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Use as `describe.skipIf(apiServerIsMissing())`. Prints why the suite is skipped, or throws if CI=true. */
export function apiServerIsMissing() {
  const missing = ['etcd', 'kube-apiserver'].filter((name) => !findProgram(name));
  if (missing.length === 0) return false;
  const why = `${missing.join(' and ')} not found on PATH or in the evpipe cache: hack/test installs both`;
  if (process.env.CI === 'true') throw new Error(why);
  process.stderr.write(`Skipping tests on a real API server: ${why}\n`);
  return true;
}

export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function launch(folder: string, name: string, flags: object) {
  const logFile = join(folder, `${name}.log`);
  const log = openSync(logFile, 'w');
  const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
  const child = spawn(findProgram(name) ?? name, args, { cwd: folder, stdio: ['ignore', log, log] });
  closeSync(log);
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  return {
    hasEnded: () => child.exitCode !== null || child.signalCode !== null,
    logTail: () => `${name}: ${readFileSync(logFile, 'utf8').slice(-2000)}`,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
    },
  };
}

/**
 * Starts etcd and kube-apiserver on loopback, with RBAC and without controllers: nothing makes pods or collects
 * garbage. `crds: false` leaves the project's CRDs out.
 */
export async function startApiServer({ crds = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'evpipe-api-'));
  const [port, etcdPort, peerPort] = await freePorts(3);
  const [url, etcdUrl] = [`https://127.0.0.1:${port}`, `http://127.0.0.1:${etcdPort}`];
  const certificate = join(folder, 'certs/apiserver.crt');
  const adminToken = randomUUID();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  writeFileSync(join(folder, 'signing.key'), privateKey.export({ type: 'sec1', format: 'pem' }));
  writeFileSync(join(folder, 'tokens.csv'), `${adminToken},admin,admin,system:masters\n`);

  const etcd = launch(folder, 'etcd', {
    'data-dir': 'etcd',
    'unsafe-no-fsync': true,
    'listen-client-urls': etcdUrl,
    'advertise-client-urls': etcdUrl,
    'listen-peer-urls': `http://127.0.0.1:${peerPort}`,
  });
  let apiServer: ReturnType<typeof launch> | undefined;

  /** Sends one request as the administrator, and resolves to `{ status, headers, body }` whatever the status. */
  async function request(method: string, path: string, body?: object, contentType = 'application/json') {
    const headers = { authorization: `Bearer ${adminToken}`, 'content-type': contentType };
    const options = { method, headers, ca: readFileSync(certificate), signal: AbortSignal.timeout(60_000) };
    const [response] = await once(httpsRequest(url + path, options).end(body && JSON.stringify(body)), 'response');
    const answer = await text(response);
    const isJson = response.headers['content-type']?.startsWith('application/json');
    return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(answer) : answer };
  }

  /** Like `request`, but resolves to the body, and throws unless the call succeeded. */
  async function call(method: string, path: string, content?: object, contentType?: string) {
    const { status, body } = await request(method, path, content, contentType);
    if (status >= 300) throw new Error(`${method} ${path}: ${status} ${body.message ?? body}`);
    return body;
  }

  async function untilServed(path: string) {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while ((await request('GET', path).catch(() => undefined))?.status !== 200) {
      if (etcd.hasEnded() || apiServer?.hasEnded() || Date.now() > deadline) {
        throw new Error(`the API server does not serve ${path}\n${etcd.logTail()}\n${apiServer?.logTail()}`);
      }
      await sleep(100);
    }
  }

  async function startServing() {
    apiServer = launch(folder, 'kube-apiserver', {
      'etcd-servers': etcdUrl,
      'cert-dir': 'certs',
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'secure-port': port,
      'endpoint-reconciler-type': 'none',
      'service-cluster-ip-range': '10.96.0.0/24',
      'token-auth-file': 'tokens.csv',
      'authorization-mode': 'RBAC',
      'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
      'disable-admission-plugins': 'ServiceAccount',
      'service-account-issuer': url,
      'service-account-key-file': 'signing.key',
      'service-account-signing-key-file': 'signing.key',
    });
    await untilServed('/readyz');
  }

  async function installCrds() {
    const files = readdirSync(CRD_FOLDER).filter((name) => name.endsWith('.yaml'));
    for (const file of files) {
      const { spec } = await call('POST', CRDS, parse(readFileSync(join(CRD_FOLDER, file), 'utf8')));
      await untilServed(`/apis/${spec.group}/${spec.versions[0].name}/${spec.names.plural}`);
    }
  }

  function writeKubeconfig(name: string, token: string) {
    const path = join(folder, `${name}.kubeconfig`);
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority': certificate } }],
      users: [{ name, user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: name } }],
      'current-context': 'test',
    };
    writeFileSync(path, JSON.stringify(config));
    return path;
  }

  async function stop() {
    await Promise.all([apiServer?.stop(), etcd.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    await startServing();
    if (crds) await installCrds();
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    url,
    etcdUrl,
    certificate,
    /** The path of the administrator's kubeconfig. */
    kubeconfig: writeKubeconfig('admin', adminToken),
    request,
    call,
    /** The path of a kubeconfig that has only the rights of an existing ServiceAccount. */
    async kubeconfigFor(namespace: string, account: string) {
      const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${account}/token`;
      const { status } = await call('POST', path, { spec: {} });
      return writeKubeconfig(`${namespace}.${account}`, status.token);
    },
    /** Kills kube-apiserver and starts it again on the same port and data. */
    async restart() {
      await apiServer?.stop();
      await startServing();
    },
    stop,
  };
}

export type ApiServer = Awaited<ReturnType<typeof startApiServer>>;
