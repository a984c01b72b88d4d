apiVersion: kind.x-k8s.io/v1alpha4
kind: Cluster
nodes:
  - role: control-plane
    kubeadmConfigPatches:
      # Each component has one replica, and on a busy machine it would restart after failing to renew its lease.
      - |
        kind: ClusterConfiguration
        controllerManager:
          extraArgs:
            - { name: leader-elect, value: "false" }
        scheduler:
          extraArgs:
            - { name: leader-elect, value: "false" }
  - role: worker
