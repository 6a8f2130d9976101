#!/usr/bin/env bash
# Checks format, lint and types; name parts (cs, c, shell, js) to check only those.
source scripts/lib/common.sh

tracked() {
    git ls-files --cached --others --exclude-standard "$@"
}

lint_cs() {
    need_dotnet
    # The build runs the analyzers, with warnings as errors.
    dotnet msbuild DspExc.sln -m:1 -restore -v:quiet -nologo
    dotnet format whitespace --folder --exclude out node_modules --verify-no-changes
    dotnet format style DspExc.sln --no-restore --verify-no-changes
}

lint_c() {
    need_packages clang-format clang-tidy libumockdev-dev pkg-config
    tracked '*.c' '*.h' '*.cpp' | xargs -r clang-format --dry-run -Werror
    # Each directory's compile_flags.txt says how clang-tidy is to read it. The Zephyr module's
    # glue needs Zephyr's headers, and fixtures stay as they were released.
    tracked '*.c' ':(exclude,glob)fw/ports/zephyr/*.c' ':(exclude)tests/fixtures/port-v1' |
        xargs -r -P 2 -n 1 clang-tidy --quiet 2> >(grep -v 'warnings\? generated' >&2)
}

lint_shell() {
    need_packages shellcheck
    tracked '*.sh' dev .ci/run | xargs shellcheck --external-sources
}

lint_js() {
    need_node_tools
    npx biome check --error-on-warnings
    npx tsc
    node formats/generate.js --check
}

(($#)) || set -- shell js c cs
for part in "$@"; do
    declare -F "lint_$part" >/dev/null || fail "unknown part '$part'; choose from cs, c, shell and js"
    say "lint $part"
    "lint_$part"
done
