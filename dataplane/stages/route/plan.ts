import { macBytes, parsePrefix, type IpVersion, type Prefix } from '../addresses.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

type Settings = StageSettings<'route'>;

interface Route extends Prefix {
  /** A value of `abi.target`. */
  target: number;
}

/** With up to this many routes, a tree is about as fast as DIR-24-8 and does not need its large array. */
const FEW_ROUTES = 8;
/** A two-byte entry can refer to this many tbl8 groups. Wider entries would double the size of every array. */
const MAX_GROUPS = 2 ** 15 - 1;
/** DPDK uses some tbl8 groups temporarily while it adds a route. */
const SPARE_GROUPS = 64;
const TABLE_BYTES = { tree: MiB / 4, perRoute: 512, array: 32 * MiB, perGroup: 520 };

function parseRoutes({ nextHops, routes }: Settings, planner: StagePlanner): Route[] {
  const targets = new Map(nextHops.map(({ name }, index) => [name, abi.target.of('firstNextHop') + index]));
  targets.set('blackhole', abi.target.of('blackhole'));
  const seen = new Map<string, number>();
  return routes.flatMap(({ prefix: text, via }, index) => {
    const refusePrefix = (message: string): void => planner.refuse(['routes', index, 'prefix'], message);
    const [prefix, target] = [parsePrefix(text, refusePrefix), targets.get(via)];
    if (target === undefined)
      planner.refuse(['routes', index, 'via'], `no next hop is named "${via}": add it to nextHops, or use blackhole`);
    if (!prefix || target === undefined) return [];
    const key = `${prefix.address.join()}/${prefix.length}`;
    const earlier = seen.get(key);
    if (earlier === undefined) seen.set(key, index);
    else refusePrefix(`routes[${earlier}] has this prefix too: remove one of them`);
    return { ...prefix, target };
  });
}

function compileTable(all: Route[], version: IpVersion): { settings: Buffer; tableBytes: number } {
  const own = all.filter((route) => route.version === version);
  // Some DPDK releases mishandle a route of length 0, so that route becomes the FIB's default. The shortest prefixes
  // are added first, so that DPDK never has to fit a route around longer ones.
  const routes = own.filter(({ length }) => length > 0).sort((one, other) => one.length - other.length);
  const defaultTarget = own.find(({ length }) => length === 0)?.target ?? abi.target.of('noRoute');
  // The tbl24 array covers the first three bytes, and each further byte takes a tbl8 group.
  const needed = routes.reduce((sum, { length }) => sum + Math.max(Math.ceil(length / 8) - 3, 0), SPARE_GROUPS);
  const groups = routes.length > FEW_ROUTES && needed <= MAX_GROUPS ? needed : 0;

  const header = abi.fibHeader.encode({
    default_target: defaultTarget,
    tbl8_groups: groups,
    route_count: routes.length,
  });
  const { tree, perRoute, array, perGroup } = TABLE_BYTES;
  return {
    settings: Buffer.concat([header, abi.fibRoute.encodeAll(routes)]),
    tableBytes: tree + perRoute * routes.length + (groups > 0 ? array + perGroup * groups : 0),
  };
}

export default {
  alwaysSteers: true,
  compile(settings, planner) {
    const nextHops = settings.nextHops.map(({ name, interface: target, mac, sourceMac }, index) => {
      if (name === 'blackhole')
        planner.refuse(
          ['nextHops', index, 'name'],
          'this name is reserved for routes that drop packets: choose another name',
        );
      const verdict = planner.exitTo(['nextHops', index], { interface: target });
      return {
        mac: macBytes(mac),
        source_mac: macBytes(sourceMac ?? mac),
        verdict,
        has_source_mac: sourceMac !== undefined,
        unused: 0,
      };
    });
    const routes = parseRoutes(settings, planner);
    const [ipv4, ipv6] = [compileTable(routes, 4), compileTable(routes, 6)];
    return {
      settings: Buffer.concat([
        abi.settings.encode({ next_hop_count: nextHops.length }),
        abi.nextHop.encodeAll(nextHops),
        ipv4.settings,
        ipv6.settings,
      ]),
      summary: routes.length === 1 ? '1 route' : `${routes.length} routes`,
      cyclesPerPacket: 50,
      dropReasons: abi.drop.members,
      counters: settings.nextHops.map(({ name }) => name),
      tableBytes: ipv4.tableBytes + ipv6.tableBytes,
    };
  },
} satisfies StageKind<Settings>;
