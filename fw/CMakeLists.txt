cmake_minimum_required(VERSION 3.18)
project(dspexc LANGUAGES C ASM)

# Settings (include/dspexc/config.h) must be the same for the library and its users:
#   target_compile_definitions(dspexc PUBLIC DSPEXC_CORES=2)
add_library(dspexc STATIC
  src/context.c src/crc32.c src/fifo.c src/init.c src/log.c src/notify.c src/panic.c src/pass.c
  src/record.c src/recorder.c src/regions.c src/stacks.c src/stream.c src/threads.c
  arch/xtensa/entry.S arch/xtensa/offsets.c)
add_library(dspexc::dspexc ALIAS dspexc)

target_include_directories(dspexc PUBLIC include arch/xtensa/include PRIVATE src)
target_compile_features(dspexc PUBLIC c_std_11)
# The recorder orders its accesses itself, so a memw before every volatile one is waste.
target_compile_options(dspexc PRIVATE -ffreestanding -ffunction-sections -fdata-sections
  -fno-stack-protector -fno-strict-aliasing -Wall -Wextra
  $<$<C_COMPILER_ID:GNU>:-mno-serialize-volatile>)
# So that a linker script can say INCLUDE dspexc.ld.
target_link_directories(dspexc INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
