cmake_minimum_required(VERSION 3.18)
project(dspexc LANGUAGES C ASM)

# Settings (include/dspexc/config.h) must be the same for the library and its users:
#   target_compile_definitions(dspexc PUBLIC DSPEXC_CORES=2)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c arch/xtensa/*.c arch/xtensa/*.S)
add_library(dspexc STATIC ${sources})
add_library(dspexc::dspexc ALIAS dspexc)

target_include_directories(dspexc PUBLIC include arch/xtensa/include PRIVATE src)
# The recorder orders its accesses itself, so a memw before every volatile one is waste.
target_compile_options(dspexc PRIVATE -ffreestanding -ffunction-sections -fdata-sections
  -fno-stack-protector -fno-strict-aliasing -fno-delete-null-pointer-checks -Wall -Wextra
  $<$<C_COMPILER_ID:GNU>:-mno-serialize-volatile>)
target_link_options(dspexc INTERFACE -T${CMAKE_CURRENT_SOURCE_DIR}/dspexc.ld)
