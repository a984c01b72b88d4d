import { tunnel } from '../../../crds/stages/decap.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';

const TITLES = { vxlan: 'VXLAN', geneve: 'Geneve', gre: 'GRE', gtpu: 'GTP-U' };
/** MAX_PORTS in tunnels.h. */
const MAX_PORTS = 6;

export default {
  compile({ tunnels = tunnel.options, vxlanPorts }, planner) {
    if (vxlanPorts && !tunnels.includes('vxlan'))
      planner.refuse(['vxlanPorts'], 'tunnels leaves out vxlan: add it there, or remove vxlanPorts');
    const portsOf = { vxlan: vxlanPorts ?? [4789], geneve: [6081], gre: [], gtpu: [2152] };
    const stripped = tunnel.options.filter((name) => tunnels.includes(name));
    for (const name of stripped.filter((each) => each !== 'vxlan')) {
      const index = portsOf.vxlan.findIndex((port) => portsOf[name].some((own) => own === port));
      if (index >= 0)
        planner.refuse(['vxlanPorts', index], `this is ${TITLES[name]}'s port: leave ${name} out of tunnels`);
    }
    const ports = stripped.flatMap((name) => portsOf[name].map((port) => words(port, tunnel.options.indexOf(name))));
    return {
      settings: Buffer.concat([words(Number(tunnels.includes('gre')), ports.length), ...ports], 8 + 8 * MAX_PORTS),
      summary: `strip ${stripped.map((name) => TITLES[name]).join(', ')}`,
      cyclesPerPacket: 40,
      counters: [...tunnel.options, 'other', 'fragment', 'unsupported', 'damaged'],
      changesFlow: true,
    };
  },
} satisfies StageKind<StageSettings<'decap'>>;
