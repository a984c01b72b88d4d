import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

export default {
  traits: () => ({
    isOffline: true,
    cannotReceive: 'only discards packets, so nothing can be received from it: use another interface',
  }),
} satisfies InterfaceKind<InterfaceSettings<'discard'>>;
