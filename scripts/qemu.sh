#!/usr/bin/env bash
# Builds a QEMU whose cores have 64 address registers once, and prints its path.
source scripts/lib/common.sh

cores=(de233_fpu dc233c)

# The build takes minutes, so it is kept outside the checkout, in a directory for each version of this recipe.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/dspexc/qemu
qemu=$cache/$(sha256sum <"${BASH_SOURCE[0]}" | cut -c 1-12)/qemu-system-xtensa
work=$cache/work
log=$cache/build.log

# Asks the machine's mirrors for Debian's source package, through lists of our own.
download_source() {
    local release mirror
    local apt=(apt-get -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=-
        -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work" -o Acquire::Retries=3)
    release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    mkdir -p lists/partial
    while read -r mirror; do
        echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" >sources.list
        "${apt[@]}" update && "${apt[@]}" source --download-only qemu && return
    done < <(apt-get indextargets --no-release-info --format "\$(REPO_URI)" "Release: $release" "Component: main" | uniq)
    return 1
}

# Gives a macro of a core's description another value.
redefine() {
    local file=$1 macro=$2 old=$3 new=$4
    local pattern="^(#define\s+$macro\s+)$old\b"
    grep -Eq "$pattern" "$file" || fail "QEMU's $file does not set $macro to $old; adapt scripts/qemu.sh"
    sed -Ei "s/$pattern/\1$new/" "$file"
}

build_qemu() {
    command -v apt-get >/dev/null || fail "the QEMU with 64 registers is built from Debian's package; use Debian 12"
    need_packages debian-archive-keyring dpkg-dev gcc libc6-dev make meson ninja-build pkg-config \
        libglib2.0-dev libpixman-1-dev libfdt-dev zlib1g-dev
    say "building a QEMU with 64 address registers; the log is $log"
    rm -rf "$work"
    mkdir -p "$work/build"
    cd "$work"
    { download_source && dpkg-source --extract qemu_*.dsc source; } >"$log" 2>&1 ||
        fail "no mirror in apt's settings gave Debian's qemu source package; see $log"

    # QEMU takes the size of the register file, of WINDOWBASE and of WINDOWSTART from this number.
    cd source
    for core in "${cores[@]}"; do
        redefine "target/xtensa/core-$core/core-isa.h" XCHAL_NUM_AREGS 32 64
        redefine "target/xtensa/core-$core/core-isa.h" XCHAL_NUM_AREGS_LOG2 5 6
    done
    # Nothing on the machine can raise an NMI, so the third timer does, for the tests of requests at that level.
    redefine target/xtensa/core-de233_fpu/core-isa.h XCHAL_TIMER2_INTERRUPT 13 14
    printf 'core-%s.c\n' "${cores[@]}" >target/xtensa/cores.list
    printf 'CONFIG_%s=y\n' XTENSA_VIRT NVME_PCI WDT_IB6300ESB SEMIHOSTING >configs/devices/xtensa-softmmu/board.mak

    cd ../build
    {
        # Guest code is translated at run time, so optimising QEMU itself would mostly slow this build.
        ../source/configure --target-list=xtensa-softmmu --with-devices-xtensa=board --with-git-submodules=ignore \
            --without-default-{devices,features} --disable-{debug-info,werror,stack-protector} --enable-fdt=system \
            --enable-trace-backends=nop --extra-cflags=-O0 &&
            ninja -j"$(nproc)" qemu-system-xtensa
    } >>"$log" 2>&1 || fail "QEMU did not build; see $log"

    # The rename comes last, so that an interrupted build leaves no program.
    mkdir -p "$(dirname "$qemu")"
    mv qemu-system-xtensa "$qemu"
    rm -rf "$work"
}

if [[ ! -x $qemu ]]; then
    mkdir -p "$cache"
    exec 9>"$cache/lock"
    flock 9
    [[ -x $qemu ]] || build_qemu
fi
echo "$qemu"
