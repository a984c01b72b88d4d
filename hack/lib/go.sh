# shellcheck shell=bash
# The Go module in hack/go: its versions, and a toolchain that can build it.

kubernetes_version() { awk '$1 == "k8s.io/kubernetes" { print $2 }' hack/go/go.mod; }

# Afterwards `go` is at least the release that go.mod asks for.
use_go() {
  local wanted present toolchain
  wanted=$(awk '$1 == "go" { print $2 }' hack/go/go.mod)
  PATH=$PATH:/usr/local/go/bin
  need_command go golang-go
  present=$(cd / && go env GOVERSION)
  dpkg --compare-versions "${present//[^0-9.]/}" lt "$wanted" || return 0

  # Go publishes its toolchains as a module. Debian 12's Go is too old to switch to one by itself, but can download it.
  toolchain=golang.org/toolchain@v0.0.1-go$wanted.linux-$(cd / && go env GOARCH)
  say "Using Go $wanted from Go's module cache, since $present is too old"
  (cd / && retry 2 go mod download "$toolchain") || unavailable "Go $wanted or later is needed, and could not be fetched"
  toolchain=$(cd / && go env GOMODCACHE)/$toolchain
  chmod -R +x "$toolchain/bin" "$toolchain/pkg/tool"
  export GOROOT=$toolchain PATH=$toolchain/bin:$PATH
}
