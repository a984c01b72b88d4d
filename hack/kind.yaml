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
      # The cluster is thrown away, so etcd need not wait for a disk that is busy with images.
      - |
        kind: ClusterConfiguration
        etcd:
          local:
            extraArgs:
              - { name: unsafe-no-fsync, value: "true" }
  - role: worker
