# hack/cluster appends this to ../kind.yaml when the images are built locally.
networking:
  # hack/offline/pod-network sets up the pod network instead.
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
    # These three programs are on the node, and not in their images.
    apiServer:
      extraVolumes: [{ name: programs, hostPath: /kind/control-plane, mountPath: /usr/local/sbin, readOnly: true }]
    controllerManager:
      extraVolumes: [{ name: programs, hostPath: /kind/control-plane, mountPath: /usr/local/sbin, readOnly: true }]
    scheduler:
      extraVolumes: [{ name: programs, hostPath: /kind/control-plane, mountPath: /usr/local/sbin, readOnly: true }]
  - |
    kind: KubeletConfiguration
    # Sandboxed machines often have cgroup v1, and withhold the right to lower an OOM score.
    failCgroupV1: false
    oomScoreAdj: 0
