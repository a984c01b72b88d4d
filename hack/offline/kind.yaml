# Appended to ../kind.yaml when the images are made here.
networking:
  # pod-network takes its place.
  disableDefaultCNI: true
kubeadmConfigPatches:
  - |
    kind: ClusterConfiguration
    imageRepository: localhost/kubernetes
    dns:
      disabled: true
    etcd:
      local:
        imageTag: local
  - |
    kind: KubeletConfiguration
    # Sandboxed machines often have cgroup v1, and withhold the right to lower an OOM score.
    failCgroupV1: false
    oomScoreAdj: 0
