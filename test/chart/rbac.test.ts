import { expect, test } from 'vitest';
import { LEADER_ELECTION_RULES, OPERATOR_RULES } from '../../operator/permissions.ts';
import { NAMESPACE, ofKind, render } from './helm.ts';

const EVERYWHERE = 'every namespace';

/** Follows each binding to its role, as the API server would, for the account that the operator's pod runs as. */
function grants(values) {
  const objects = render(values);
  const [deployment] = ofKind(objects, 'Deployment');
  const account = { name: deployment.spec.template.spec.serviceAccountName, namespace: deployment.metadata.namespace };
  expect(ofKind(objects, 'ServiceAccount')).toMatchObject([{ metadata: account }]);

  const bindings = [...ofKind(objects, 'ClusterRoleBinding'), ...ofKind(objects, 'RoleBinding')];
  return bindings.map(({ metadata: { namespace }, roleRef, subjects }) => {
    expect(subjects).toEqual([{ kind: 'ServiceAccount', ...account }]);
    const roles = ofKind(objects, roleRef.kind).filter(
      ({ metadata }) => metadata.name === roleRef.name && metadata.namespace === namespace,
    );
    expect(roles).toHaveLength(1);
    return { where: namespace ?? EVERYWHERE, rules: roles[0].rules };
  });
}

test.each([
  { watchNamespace: '', where: EVERYWHERE },
  { watchNamespace: 'edge', where: 'edge' },
  { watchNamespace: NAMESPACE, where: NAMESPACE },
  { watchNamespace: '123', where: '123' },
])('grants exactly what the operator declares, in $where', ({ watchNamespace, where }) => {
  const granted = grants({ watchNamespace });
  expect(granted).toHaveLength(2);
  expect(granted).toContainEqual({ where, rules: OPERATOR_RULES });
  expect(granted).toContainEqual({ where: NAMESPACE, rules: LEADER_ELECTION_RULES });
});

test('needs nothing cluster-wide to watch one namespace without installing the CRDs', () => {
  const namespaces = render({ watchNamespace: 'edge', crds: { install: false } }).map(
    (each) => each.metadata.namespace,
  );
  expect(new Set(namespaces)).toEqual(new Set(['edge', NAMESPACE]));
});
