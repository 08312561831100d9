# shellcheck shell=bash
# What the checks that need Debian's tools or a Debian tree share. They run as root.

ROOT=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

fail() { echo "FAILED: $*" >&2; exit 1; }

need_packages() {
    local states
    states=$(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
    [ "$states" = $# ] && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Sets SCRATCH to a folder that is removed at exit. Whatever is mounted in it is mounted in a
# private namespace, which is gone by then.
make_scratch() {
    SCRATCH=$(mktemp -d)
    chmod 755 "$SCRATCH"
    trap remove_scratch EXIT
}

remove_scratch() {
    if grep -qF " $SCRATCH/" /proc/self/mounts; then fail "something is mounted in $SCRATCH"; fi
    rm -rf --one-file-system "$SCRATCH"
}

# The Debian mirror that this machine's apt uses.
debian_mirror() {
    # shellcheck disable=SC2016 # the fields are apt's, not the shell's
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p
}

# bootstrap SUITE FOLDER [mmdebstrap options]: a tree that reaches the mirror as this machine does.
bootstrap() {
    local suite=$1 folder=$2 mirror
    shift 2
    [ -n "$(debian_mirror)" ] || apt-get update -qq
    mirror=$(debian_mirror)
    [ -n "$mirror" ] || fail "this machine's apt has no Debian mirror"
    apt-config dump | grep -E '^Acquire::(https?::|Check-|Retries)' >"$SCRATCH/apt.conf" || true
    unshare --mount mmdebstrap --quiet --aptopt="$SCRATCH/apt.conf" "$@" \
        "$suite" "$folder" "deb $mirror $suite main"
}

# copy_project FOLDER: the project's files, without what git ignores.
copy_project() {
    mkdir -p "$1"
    git -C "$ROOT" ls-files -z --cached --others --exclude-standard |
        tar -C "$ROOT" --null --ignore-failed-read -T - -c | tar -C "$1" -x
}
