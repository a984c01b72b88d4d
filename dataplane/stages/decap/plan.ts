import { tunnel } from '../../../crds/stages/decap.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

const TITLES = { vxlan: 'VXLAN', geneve: 'Geneve', gre: 'GRE', gtpu: 'GTP-U' };

export default {
  compile({ tunnels = tunnel.options, vxlanPorts }, planner) {
    if (vxlanPorts && !tunnels.includes('vxlan'))
      planner.refuse(['vxlanPorts'], 'tunnels does not include vxlan: add vxlan to tunnels, or remove vxlanPorts');
    const portsOf = { vxlan: vxlanPorts ?? [4789], geneve: [6081], gre: [], gtpu: [2152] };
    const stripped = tunnel.options.filter((name) => tunnels.includes(name));
    for (const name of stripped.filter((each) => each !== 'vxlan')) {
      const index = portsOf.vxlan.findIndex((port) => portsOf[name].some((own) => own === port));
      if (index >= 0)
        planner.refuse(
          ['vxlanPorts', index],
          `this is ${TITLES[name]}'s port: use another port, or leave ${name} out of tunnels`,
        );
    }
    const ports = stripped.flatMap((name) =>
      portsOf[name].map((port) => ({ number: port, tunnel: abi.result.of(name) })),
    );
    return {
      settings: abi.settings.encode({ strips_gre: tunnels.includes('gre'), port_count: ports.length, ports }),
      summary: `strip ${stripped.map((name) => TITLES[name]).join(', ')}`,
      cyclesPerPacket: 40,
      counters: abi.result.members,
      changesFlow: true,
    };
  },
} satisfies StageKind<StageSettings<'decap'>>;
