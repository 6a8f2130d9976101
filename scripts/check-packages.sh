#!/usr/bin/env bash
# Packs, then installs the tool and builds the sample outside the checkout, and runs both.
source scripts/lib/common.sh
need_packages qemu-system-misc

./dev pack >/dev/null
checkout=$PWD
restored=$(dotnet nuget locals global-packages --list | sed -n 's/^global-packages: //p')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r samples/HandleTimeout global.json "$work"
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

say "building the sample"
dotnet build HandleTimeout --output sample --verbosity quiet -warnaserror -p:NuGetAudit=false >build.txt ||
    fail "the sample did not build:"$'\n'"$(cat build.txt)"
elf=$(find tool -name demo.elf)
sample/HandleTimeout "qemu:$elf" "$elf" >sample.txt
expect '^late: every core is running' sample.txt
expect '^failed: core 2 hung: stuck in volume_ramp' sample.txt
expect '^reply: status 0' sample.txt

for library in Driver Analysis; do
    package=cache/dspexc.${library,,}
    expect '<dependency id="DspExc.Formats" version="\[[^,]*\]"' "$package"/*/*.nuspec
    expect '<summary>' "$package"/*/lib/*/"DspExc.$library.xml"
done
if grep -rlF "$checkout/" cache/dspexc.* "$(dirname "$elf")"/*.{dll,elf,json} --exclude=.nupkg.metadata >&2; then
    fail "these packed files name the checkout's path"
fi
say "the packages work"
