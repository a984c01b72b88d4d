# The images of a kind cluster, from Debian packages and the programs that hack/tools builds.
ARG BASE

FROM $BASE AS netfilter
# Each new node unpacks this layer, so apt's files are left out.
RUN apt-get update && apt-get install -y --no-install-recommends catatonit conntrack iptables nftables \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/*

FROM netfilter AS every-node
COPY programs/kube-proxy /usr/local/bin/
# Only the pause container runs without a command of its own.
CMD ["catatonit", "-P"]

FROM every-node AS etcd
COPY programs/etcd /usr/local/bin/

FROM netfilter AS node
RUN apt-get update && apt-get install -y --no-install-recommends \
      containerd containernetworking-plugins ethtool iproute2 jq kmod procps runc systemd systemd-sysv
# A node starts only what Kubernetes needs, and must not set the machine's kernel parameters.
RUN rm -f /etc/systemd/system/*.wants/* /usr/lib/systemd/system/multi-user.target.wants/* /usr/lib/sysctl.d/*
COPY root/ /
# kind's units look for these where its own image has them.
RUN mkdir -p /etc/kubernetes/manifests /opt/cni \
 && ln -s /usr/lib/cni /opt/cni/bin \
 && ln -s /usr/bin/containerd /usr/local/bin/containerd \
 && sed -i -E 's|(sandbox_image =).*|\1 "localhost/kubernetes/pause:local"|' /etc/containerd/config.toml
# Raising a hard limit or lowering an OOM score takes CAP_SYS_RESOURCE, which sandboxed machines withhold.
RUN ctr oci spec | jq 'del(.process.rlimits)' >/etc/containerd/cri-base.json \
 && sed -i -E 's|(restrict_oom_score_adj =).*|\1 true|' /etc/containerd/config.toml \
 && sed -i -E '/^(Limit|OOMScoreAdjust)/d' /etc/systemd/system/containerd.service
RUN printf '%s\n' '[Service]' 'ExecStartPre=/usr/local/bin/node-prepare' >/etc/systemd/system/kubelet.service.d/20-prepare.conf \
 && echo 'ReadKMsg=no' >>/etc/systemd/journald.conf \
 && systemctl mask getty-static systemd-binfmt \
 && systemctl enable containerd kubelet
ENV container=docker
STOPSIGNAL SIGRTMIN+3
ENTRYPOINT ["/usr/local/bin/entrypoint", "/sbin/init"]
