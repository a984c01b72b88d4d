import { macBytes, parsePrefix, type IpVersion, type Prefix } from '../../../crds/addresses.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import { words } from '../words.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';

type Settings = StageSettings<'route'>;

interface Route extends Prefix {
  way: number;
}

/** enum way in route.c. */
const [NO_ROUTE, BLACKHOLE, FIRST_NEXT_HOP] = [0, 1, 2];

/** So few routes are found about as quickly in a tree, which needs no big array. */
const FEW_ROUTES = 8;
/** What two-byte entries can point to. Wider ones would double every array. */
const MAX_GROUPS = 2 ** 15 - 1;
/** DPDK borrows some while it adds a route. */
const SPARE_GROUPS = 64;
const TABLE_BYTES = { tree: MiB / 4, perRoute: 512, array: 32 * MiB, perGroup: 520 };

function parseRoutes({ nextHops, routes }: Settings, planner: StagePlanner): Route[] {
  const ways = new Map(nextHops.map(({ name }, index) => [name, FIRST_NEXT_HOP + index])).set('blackhole', BLACKHOLE);
  const seen = new Map<string, number>();
  return routes.flatMap(({ prefix: text, via }, index) => {
    const refusePrefix = (message: string): void => planner.refuse(['routes', index, 'prefix'], message);
    const [prefix, way] = [parsePrefix(text, refusePrefix), ways.get(via)];
    if (way === undefined)
      planner.refuse(['routes', index, 'via'], `no next hop is named "${via}": add it to nextHops, or use blackhole`);
    if (!prefix || way === undefined) return [];
    const key = `${prefix.address.join()}/${prefix.length}`;
    const earlier = seen.get(key);
    if (earlier === undefined) seen.set(key, index);
    else refusePrefix(`routes[${earlier}] has this prefix too: remove one of them`);
    return { ...prefix, way };
  });
}

/** struct fib_settings in fib.h. */
function compileTable(all: Route[], version: IpVersion): { settings: Buffer; tableBytes: number } {
  const own = all.filter((route) => route.version === version);
  // Some releases of DPDK go wrong on a route of length 0. The shortest go first, so that none is fitted round others.
  const routes = own.filter(({ length }) => length > 0).sort((one, other) => one.length - other.length);
  const otherwise = own.find(({ length }) => length === 0)?.way ?? NO_ROUTE;
  // The array holds the first three bytes, and each further byte takes a group.
  const needed = routes.reduce((sum, { length }) => sum + Math.max(Math.ceil(length / 8) - 3, 0), SPARE_GROUPS);
  const groups = routes.length > FEW_ROUTES && needed <= MAX_GROUPS ? needed : 0;

  const encoded = Buffer.alloc(20 * routes.length);
  const halves = new Uint16Array(encoded.buffer);
  routes.forEach(({ address, length, way }, index) => {
    halves.set([length, way], 10 * index);
    encoded.set(address, 20 * index + 4);
  });
  const { tree, perRoute, array, perGroup } = TABLE_BYTES;
  return {
    settings: Buffer.concat([words(otherwise, groups, routes.length), encoded]),
    tableBytes: tree + perRoute * routes.length + (groups > 0 ? array + perGroup * groups : 0),
  };
}

export default {
  alwaysSteers: true,
  compile(settings, planner) {
    const nextHops = settings.nextHops.flatMap(({ name, interface: target, mac, sourceMac }, index) => {
      if (name === 'blackhole')
        planner.refuse(['nextHops', index, 'name'], 'routes via this name drop: choose another');
      const verdict = planner.exitTo(['nextHops', index], { interface: target });
      return [macBytes(mac), macBytes(sourceMac ?? mac), Buffer.of(verdict, Number(sourceMac !== undefined), 0, 0)];
    });
    const routes = parseRoutes(settings, planner);
    const [ipv4, ipv6] = [compileTable(routes, 4), compileTable(routes, 6)];
    return {
      settings: Buffer.concat([words(settings.nextHops.length), ...nextHops, ipv4.settings, ipv6.settings]),
      summary: routes.length === 1 ? '1 route' : `${routes.length} routes`,
      cyclesPerPacket: 50,
      dropReasons: ['noRoute', 'blackhole', 'ttlExpired', 'notRoutable', 'notIp', 'malformed', 'badChecksum'],
      counters: settings.nextHops.map(({ name }) => name),
      tableBytes: ipv4.tableBytes + ipv6.tableBytes,
    };
  },
} satisfies StageKind<Settings>;
