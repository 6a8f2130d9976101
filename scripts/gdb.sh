#!/usr/bin/env bash
# Builds an Xtensa GDB once and compares it with dspexc on exported cores; --build stops after the build.
source scripts/lib/common.sh

# The build takes minutes, so it is kept outside the checkout.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/dspexc/gdb
gdb=$cache/xtensa-gdb

build_gdb() (
    need_packages gdb-source libgmp-dev g++ make xz-utils bison flex
    say "building an Xtensa GDB; the log is $cache/build.log"
    rm -rf "$cache/work"
    mkdir -p "$cache/work/source" "$cache/work/build"
    cd "$cache/work/build"
    tar -xf /usr/src/gdb.tar.xz -C ../source --strip-components=1
    sed -i 's/^\(#define XCHAL_HAVE_BE\s*\)1/\10/' ../source/include/xtensa-config.h
    {
        # The xtensa-elf target cannot read cores.
        ../source/configure --target=xtensa-linux CFLAGS=-O0 CXXFLAGS=-O0 \
            --disable-{nls,werror,tui,sim,gdbserver,source-highlight,unit-tests,libbacktrace,libctf,build-warnings} \
            --without-{python,guile,expat,lzma,babeltrace,debuginfod,intel-pt,xxhash,mpfr,zstd} &&
            make -j"$(nproc)" all-gdb MAKEINFO=true
    } >"$cache/build.log" 2>&1 || fail "GDB did not build; see $cache/build.log"
    mv gdb/gdb "$gdb"
    rm -rf "$cache/work"
)

[[ -x $gdb ]] || build_gdb
if [[ ${1:-} == --build ]]; then
    echo "$gdb"
    exit
fi

need_dotnet
need_packages qemu-system-misc nodejs
dotnet msbuild host/DspExc.Cli -restore -v:quiet -nologo
plain=$(./dev firmware O0-dwarf5 "-DDEMO_FLAGS=-O0 -gdwarf-5")
optimized=$(./dev firmware)
node scripts/lib/compare-gdb.js "$gdb" out/dotnet/bin/DspExc.Cli/debug/dspexc "$plain" "$optimized"
