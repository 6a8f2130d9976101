#!/usr/bin/env bash
# Makes NuGet packages of the libraries and the dspexc tool in out/packages.
source scripts/lib/common.sh
need_dotnet

elf=$(./dev firmware packed -DDEMO_SOURCE_ROOT=.)
rm -rf out/packages

# The tool is portable, not native, so it builds apart from out/dspexc. No package names a path of this machine.
options=(--output out/packages --verbosity quiet -p:ArtifactsPath="$PWD/out/pack" -p:PublishAot=false
    -p:DebugType=embedded -p:PathMap="$PWD=." -p:DemoFirmware="$elf")
dotnet pack host/DspExc.Cli "${options[@]}" >&2
for library in Formats Driver Symbols Readers Analysis; do
    dotnet pack "host/DspExc.$library" --no-build "${options[@]}" >&2
done
printf '%s\n' out/packages/*.nupkg
