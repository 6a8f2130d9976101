#!/usr/bin/env bash
# Regenerates the C# parsers from formats/*.ksy; --check only reports stale ones.
source scripts/lib/common.sh
need_node_tools
node formats/generate.js "$@"
