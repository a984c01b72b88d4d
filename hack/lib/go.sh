# shellcheck shell=bash
# The Go module in hack/go: its versions, and a toolchain that can build it.

# This suite's Go is linked statically, so it runs on Debian 12 too, whose own backports are too old.
readonly GO_SUITE=trixie-backports

kubernetes_version() { awk '$1 == "k8s.io/kubernetes" { print $2 }' hack/go/go.mod; }

# is_go_at_least PROGRAM VERSION
is_go_at_least() {
  [[ $(GOTOOLCHAIN=local "$1" version 2>/dev/null) =~ go([0-9.]+) ]] && dpkg --compare-versions "${BASH_REMATCH[1]}" ge "$2"
}

# unpack_go RELEASE FOLDER: apt verifies the signatures. It uses private sources and lists, so it needs no root.
unpack_go() (
  local mirror work package
  need_packages debian-archive-keyring
  # shellcheck disable=SC2016 # apt expands it
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort | sed -n 1p)
  [[ $mirror ]] || unavailable "apt knows no Debian mirror to take Go $1 from: run apt-get update, or install Go yourself"

  mkdir -p "$EVPIPE_CACHE"
  work=$(mktemp -d "$2.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  cd "$work" && mkdir lists none || exit
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $GO_SUITE main" >sources.list
  cat >apt.conf <<CONFIGURATION
Dir { Etc::SourceList "$work/sources.list"; Etc::SourceParts "$work/none"; State::Lists "$work/lists"; Cache "$work"; };
Acquire { Retries "3"; Languages "none"; };
#clear APT::Update;
CONFIGURATION
  { retry 2 quietly apt-get -c apt.conf update --error-on=any && quietly apt-get -c apt.conf download "golang-$1"-{go,src}; } ||
    unavailable "Go $1 could not be fetched from Debian's $GO_SUITE: install it yourself, and put it on PATH"

  for package in *.deb; do dpkg-deb --extract "$package" root; done
  rm -rf "$2" && mv root "$2"
)

# Afterwards `go` is at least the release that go.mod asks for.
use_go() {
  local wanted release folder root
  wanted=$(awk '$1 == "go" { print $2 }' hack/go/go.mod)
  PATH=$PATH:/usr/local/go/bin
  ! is_go_at_least go "$wanted" || return 0

  release=${wanted%.*} folder=$EVPIPE_CACHE/go
  root=$folder/usr/lib/go-$release
  if ! is_go_at_least "$root/bin/go" "$wanted"; then
    say "Unpacking Go $release from Debian's $GO_SUITE into $folder, since this machine has no Go $wanted or later"
    unpack_go "$release" "$folder"
    is_go_at_least "$root/bin/go" "$wanted" ||
      unavailable "Debian's $GO_SUITE has no Go $wanted yet: install it yourself, and put it on PATH"
  fi
  export GOROOT=$root PATH=$root/bin:$PATH
}
