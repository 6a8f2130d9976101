#!/usr/bin/env bash
# Packs, then installs the tool and builds the samples outside the checkout, and runs them.
source scripts/lib/common.sh
need_packages qemu-system-misc gcc libc6-dev zlib1g-dev

./dev pack >/dev/null
checkout=$PWD
restored=$(dotnet nuget locals global-packages --list | sed -n 's/^global-packages: //p')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r samples/{HandleTimeout,GuestDriver,TopFrames} global.json "$work"
cd "$work"

# An empty cache, so that an older package of the same version is never used. Dependencies come from the usual one.
export NUGET_PACKAGES=$work/cache
cat >nuget.config <<CONFIG
<configuration>
  <packageSources>
    <clear />
    <add key="packed" value="$checkout/out/packages" />
    <add key="restored" value="$restored" />
  </packageSources>
  <packageSourceMapping>
    <clear />
    <packageSource key="packed"><package pattern="DspExc*" /></packageSource>
    <packageSource key="restored"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
CONFIG

expect() {
    grep -q -- "$1" "$2" || fail "$2 lacks '$1':"$'\n'"$(cat "$2")"
}

say "installing the tool"
dotnet tool install dspexc --tool-path tool >/dev/null
tool/dspexc demo --strict >report.txt
expect '^core 2 crashed: null pointer read' report.txt
expect 'fir_apply .*audio/eq_fir.c' report.txt

say "building the samples"
dotnet build HandleTimeout --output sample --verbosity quiet -warnaserror -p:NuGetAudit=false >build.txt ||
    fail "the sample did not build:"$'\n'"$(cat build.txt)"
elf=$(find tool -name demo.elf)
sample/HandleTimeout "qemu:$elf" "$elf" >sample.txt
expect '^late: every core is running' sample.txt
expect '^failed: core 2 hung: stuck in volume_ramp' sample.txt
expect '^reply: status 0' sample.txt

dotnet build TopFrames --output frames --verbosity quiet -warnaserror -p:NuGetAudit=false >build.txt ||
    fail "the sample of the model did not build:"$'\n'"$(cat build.txt)"
frames/TopFrames dumps "$(dirname "$elf")" >frames.txt
expect '\.dspdump: IPC timed out: no reply to ' frames.txt
expect '^  0x[0-9a-f]* volume_ramp audio/volume.c:[0-9]' frames.txt

dotnet publish GuestDriver --output native --verbosity quiet -warnaserror -p:NuGetAudit=false >build.txt ||
    fail "the sample did not build under Native AOT:"$'\n'"$(cat build.txt)"
native/GuestDriver "qemu:$elf" >guest.txt
expect '^Slow: .*request 0x42000180|0x00004e20 timed out' guest.txt
expect '^Hung: core 2 hung' guest.txt
expect '^Crashed: core 3 crashed.*Exception Caught' guest.txt
expect '^reply 0x61000000' guest.txt
expect '^  Error: The DSP has failed: core 3 crashed' guest.txt
expect '^3 restarts, and [1-9][0-9]* log entries' guest.txt

for library in Driver Analysis; do
    package=cache/dspexc.${library,,}
    expect '<dependency id="DspExc.Formats" version="\[[^,]*\]"' "$package"/*/*.nuspec
    expect '<summary>' "$package"/*/lib/*/"DspExc.$library.xml"
done
for part in Symbols Readers; do
    expect "<dependency id=\"DspExc.$part\" version=\"\\[[^,]*\\]\"" cache/dspexc.analysis/*/*.nuspec
done
if grep -rlF "$checkout/" cache/dspexc.* "$(dirname "$elf")"/*.{dll,elf,json} --exclude=.nupkg.metadata >&2; then
    fail "these packed files name the checkout's path"
fi
say "the packages work"
