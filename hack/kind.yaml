apiVersion: kind.x-k8s.io/v1alpha4
kind: Cluster
nodes:
  - role: control-plane
    kubeadmConfigPatches:
      # There is nobody to elect, and on a busy machine a lost election would restart them.
      - |
        kind: ClusterConfiguration
        controllerManager:
          extraArgs:
            - { name: leader-elect, value: "false" }
        scheduler:
          extraArgs:
            - { name: leader-elect, value: "false" }
  - role: worker
